local side = 400
local moves = { 1, -1, side, -side }
local function border(n) return n == 0 or n == side - 1 end
local function maze()
  local walls, seed = {}, 1
  for j = 0, side - 1 do
    for i = 0, side - 1 do
      seed = seed * 48271 % 2147483647
      walls[j * side + i + 1] = border(i) or border(j) or seed % 4 == 0
    end
  end
  return walls
end
-- The queue keeps two indices, as table.remove(queue, 1) would move every item.
local function flood(walls, start)
  local distances = {}
  for i = 1, #walls do distances[i] = -1 end
  distances[start] = 0
  local queue, first, last, total = { start }, 1, 1, 0
  while first <= last do
    local here = queue[first]
    first = first + 1
    total = total + distances[here]
    for m = 1, #moves do
      local there = here + moves[m]
      if not walls[there] and distances[there] < 0 then
        distances[there] = distances[here] + 1
        last = last + 1
        queue[last] = there
      end
    end
  end
  return total
end
local walls, sum = maze(), 0
for i = 0, 19 do sum = (sum + flood(walls, (i + 10) * side + i + 11)) % 1000003 end
print(sum)
