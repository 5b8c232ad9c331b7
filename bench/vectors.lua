local function vec(x, y) return { x = x, y = y } end
local function plus(a, b) return vec(a.x + b.x, a.y + b.y) end
local function scale(a, k) return vec(a.x * k, a.y * k) end
local function dot(a, b) return a.x * b.x + a.y * b.y end
local function step(at, speed, normal)
  speed = plus(speed, vec(0.0, -0.015625))
  if dot(at, normal) < 0 and dot(speed, normal) < 0 then
    speed = plus(speed, scale(normal, dot(speed, normal) * -2))
  end
  return { plus(at, scale(speed, 0.015625)), speed }
end
local function fly(steps, height)
  local at, speed, normal = vec(0.0, height), vec(0.0, 0.0), vec(0.6, 0.8)
  for _ = 1, steps do
    local state = step(at, speed, normal)
    at, speed = state[1], state[2]
  end
  return at.x
end
local sum = 0.0
for i = 0, 999 do sum = sum + fly(2000, i % 7 + 1.0) end
print(string.format("%.1f", sum))
