local places = { "north", "east", "south", "west", "up" }
local function split(text, delimiter)
  local parts, n, from = {}, 1, 1
  while true do
    local at = text:find(delimiter, from, true)
    if not at then break end
    parts[n] = text:sub(from, at - 1)
    n, from = n + 1, at + 1
  end
  parts[n] = text:sub(from)
  return parts
end
local function record(n)
  local line = "id" .. n
  for i = 0, 7 do line = line .. "," .. places[(n + i) % 5 + 1] .. "=" .. n * i % 1000 end
  return line
end
local function rewrite(line)
  local names = {}
  for i, field in ipairs(split(line, ",")) do names[i] = split(field, "=")[1]:upper() end
  return table.concat(names, ";")
end
local line, size, found = nil, 0, 0
for n = 0, 69999 do
  line = rewrite(record(n))
  size = size + #line
  if line:find("UP;NORTH;EAST;SOUTH;WEST;UP", 1, true) then found = found + 1 end
end
print(size)
print(found)
print(line)
