local dt = 0.01
local function settle(stiffness, load)
  local x, v, peak = 0.0, 0.0, 0.0
  for _ = 1, 2000 do
    v = (load - stiffness * x - 1.5 * v) * dt + v
    x = v * dt + x
    if x > peak then peak = x end
  end
  return peak - x
end
local function survey(n)
  local total = 0.0
  for j = 0, n - 1 do
    for i = 0, n - 1 do total = total + settle(i * 0.25 + 2.0, j * 0.125 + 1.0) end
  end
  return total / (n * n)
end
print(string.format("%.3f", survey(120)))
