-- Lua has no big integers, so these are arrays of digits in base ten million, the lowest first.
local base, floor = 10000000, math.floor
local function scale(a, k)
  local r, carry = {}, 0
  for i = 1, #a do local t = a[i] * k + carry; r[i] = t % base; carry = floor(t / base) end
  if carry > 0 then r[#r + 1] = carry end
  return r
end
local function add(small, large)
  local r, carry = {}, 0
  for i = 1, #large do
    local t = large[i] + (small[i] or 0) + carry
    if t >= base then r[i], carry = t - base, 1 else r[i], carry = t, 0 end
  end
  if carry > 0 then r[#r + 1] = carry end
  return r
end
local function summary(a)
  local parts, sum = { string.format("%d", a[#a]) }, 0
  for i = #a - 1, 1, -1 do parts[#parts + 1] = string.format("%07d", a[i]) end
  local text = table.concat(parts)
  for i = 1, #text do sum = sum + text:byte(i) - 48 end
  print(#text .. " " .. sum)
end
local product = { 1 }
for i = 1, 6000 do product = scale(product, i) end
summary(product)
local a, b = { 0 }, { 1 }
for _ = 1, 30000 do a, b = b, add(a, b) end
summary(a)
