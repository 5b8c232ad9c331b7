local wrap, yield = coroutine.wrap, coroutine.yield
local function naturals()
  return wrap(function()
    local n = 0
    while true do yield(n); n = n + 1 end
  end)
end
local function without(source, factor)
  return wrap(function()
    while true do
      local n = source()
      if n % factor ~= 0 then yield(n) end
    end
  end)
end
local function totals(source)
  return wrap(function()
    local sum = 0
    while true do sum = (source() + sum) % 1000003; yield(sum) end
  end)
end
local function nth(source, n)
  local value
  for _ = 1, n do value = source() end
  return value
end
print(nth(totals(without(without(naturals(), 3), 5)), 1500000))
