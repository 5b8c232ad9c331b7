local function gcd(a, b)
  while b ~= 0 do a, b = b, a % b end
  return a
end
local function advance(a, b) return b, (a + b) % 10007 end
local function fibonacci(n)
  local a, b = 0, 1
  for _ = 1, n do a, b = advance(a, b) end
  return a
end
local total = 0
for j = 1, 1499 do
  for i = 1, 1499 do total = total + gcd(i, j) end
end
print(total)
total = 0
for n = 0, 3999 do total = total + fibonacci(n) end
print(total)
