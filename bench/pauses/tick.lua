local function pair(value)
  local a = { value = value, other = false }
  a.other = { value = value, other = a }
  return a
end
local function tick(now, cells, recent)
  for i = 0, 9 do
    local cell = cells[(now * 7919 + i * 104729) % 1000000 + 1]
    local error = 1.0 - cell.level
    cell.level = cell.level + error * 0.1
    pair(error)
    recent[now % 1000 * 10 + i + 1] = pair(error)
  end
end
local ticks, cells, recent, times = 100000, {}, {}, {}
for i = 1, 1000000 do cells[i] = { id = i, level = 0.0 } end
for i = 1, 10000 do recent[i] = pair(0.0) end
for i = 1, ticks do times[i] = 0.0 end
for i = 1, ticks do
  local start = os.clock()
  tick(i - 1, cells, recent)
  times[i] = os.clock() - start
end
for i = 1, ticks do print(times[i]) end
