local function players(n)
  local list, seed = {}, 1
  for id = 0, n - 1 do
    seed = seed * 48271 % 2147483647
    list[id + 1] = { id = id, score = seed % 5000 }
  end
  return list
end
local function rank(list)
  table.sort(list, function(a, b)
    if a.score == b.score then return a.id < b.id end
    return a.score > b.score
  end)
  return list
end
local sum = 0
for _, player in ipairs(rank(players(200000))) do sum = (sum * 31 + player.id) % 1000003 end
print(sum)
