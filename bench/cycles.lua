local function ring(size, base)
  local first = { value = base, prev = false, next = false }
  local last = first
  for i = 1, size - 1 do
    local node = { value = base + i, prev = last, next = false }
    last.next = node
    last = node
  end
  last.next, first.prev = first, last
  return first
end
local function walk(node, steps)
  local sum = 0
  for _ = 1, steps do sum = sum + node.value; node = node.prev end
  return sum
end
local recent, sum = {}, 0
for i = 0, 999 do recent[i + 1] = ring(10, i) end
for i = 0, 149999 do
  local slot = i % 1000 + 1
  sum = (sum + walk(recent[slot], 15)) % 1000003
  recent[slot] = ring(10, i)
end
print(sum)
