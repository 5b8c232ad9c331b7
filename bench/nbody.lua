local sqrt, dt = math.sqrt, 0.0078125
local function body(x, y, z, vx, vy, vz, mass)
  return { x = x, y = y, z = z, vx = vx, vy = vy, vz = vz, mass = mass }
end
local function attract(a, b)
  local dx, dy, dz = a.x - b.x, a.y - b.y, a.z - b.z
  local d2 = dx * dx + dy * dy + dz * dz
  local pull = dt / (d2 * sqrt(d2))
  local am, bm = a.mass * pull, b.mass * pull
  a.vx = a.vx - dx * bm; a.vy = a.vy - dy * bm; a.vz = a.vz - dz * bm
  b.vx = b.vx + dx * am; b.vy = b.vy + dy * am; b.vz = b.vz + dz * am
end
local function move(b) b.x = b.x + b.vx * dt; b.y = b.y + b.vy * dt; b.z = b.z + b.vz * dt end
local function advance(bodies)
  for j = 1, #bodies do
    local a = bodies[j]
    for i = 1, j - 1 do attract(a, bodies[i]) end
  end
  for i = 1, #bodies do move(bodies[i]) end
end
local function energy(bodies)
  local e = 0.0
  for j, a in ipairs(bodies) do
    e = e + (a.vx * a.vx + a.vy * a.vy + a.vz * a.vz) * a.mass / 2
    for i = 1, j - 1 do
      local b = bodies[i]
      local dx, dy, dz = a.x - b.x, a.y - b.y, a.z - b.z
      e = e - a.mass * b.mass / sqrt(dx * dx + dy * dy + dz * dz)
    end
  end
  return e
end
local bodies = {
  body(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 4096.0),
  body(16.0, 0.0, 0.0, 0.0, 16.0, 0.5, 0.5),
  body(0.0, 36.0, 1.0, -10.5, 0.0, 0.0, 1.0),
  body(-64.0, 0.0, -2.0, 0.0, -8.0, 0.25, 0.25),
  body(0.0, -100.0, 3.0, 6.5, 0.0, 0.0, 0.125),
}
for _ = 1, 200000 do advance(bodies) end
print(string.format("%.2f", energy(bodies)))
for _, b in ipairs(bodies) do print(string.format("%.1f %.1f", b.x, b.y)) end
