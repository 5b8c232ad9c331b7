local function check(reading)
  if reading < 100 then error({ kind = "low", data = reading }) end
  if reading >= 800 then error({ kind = "high", data = reading }) end
  return reading
end
local function calibrate(reading) return check(reading) * 3 + 7 end
local function sample(reading)
  local ok, result = pcall(calibrate, reading)
  if ok then return result end
  if result.kind == "low" then return result.data + 100 end
  if result.kind == "high" then return result.data - 800 end
  error(result)
end
local sum = 0
for i = 0, 2999999 do sum = (sum + sample(i * 37 % 1000)) % 1000003 end
print(sum)
