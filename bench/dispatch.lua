local function class(parent)
  local c = setmetatable({}, parent)
  c.__index = c
  return c
end
local Shape = class()
function Shape:corners() return 0 end
function Shape:weight() return self:area() * 3 + self:corners() end
local Disc = class(Shape)
function Disc:area() return self.r * self.r * 3 end
local Box = class(Shape)
function Box:area() return self.w * self.h end
function Box:corners() return 4 end
local Frame = class(Box)
function Frame:weight() return math.floor(Box.weight(self) / 2) end
local function shape(i)
  if i % 3 == 0 then return setmetatable({ r = i % 10 }, Disc) end
  return setmetatable({ w = i % 7, h = i % 5 }, i % 3 == 1 and Box or Frame)
end
local shapes, sum = {}, 0
for i = 1, 1000 do shapes[i] = shape(i) end
for _ = 1, 5000 do
  for i = 1, #shapes do sum = (sum + shapes[i]:weight()) % 1000003 end
end
print(sum)
