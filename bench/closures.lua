local function adder(n) return function(x) return x + n end end
local function scaler(n) return function(x) return x * n % 10007 end end
local function compose(f, g) return function(x) return g(f(x)) end end
local function counter()
  local n = 0
  return function() n = n + 1; return n end
end
local function trial(seed)
  local f, count, x = compose(adder(seed % 100), scaler(seed % 7 + 2)), counter(), 0
  for _ = 1, 4 do x = f(x + count()) end
  return x
end
local sum = 0
for seed = 0, 899999 do sum = (sum + trial(seed)) % 1000003 end
print(sum)
