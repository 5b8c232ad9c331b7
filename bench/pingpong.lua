-- Channels and a scheduler, on coroutines.
local ready, head, tail = {}, 1, 0
local function schedule(task) tail = tail + 1; ready[tail] = task end
local function channel() return { first = 1, last = 0 } end
local function send(c, item)
  c.last = c.last + 1
  c[c.last] = item
  if c.waiter then schedule(c.waiter); c.waiter = nil end
end
local function receive(c)
  while c.first > c.last do c.waiter = coroutine.running(); coroutine.yield() end
  local item = c[c.first]
  c[c.first], c.first = nil, c.first + 1
  return item
end
local requests, replies = channel(), channel()
schedule(coroutine.create(function()
  while true do send(replies, receive(requests) * 3 + 1) end
end))
schedule(coroutine.create(function()
  local sum = 0
  for i = 1, 1000000 do send(requests, i); sum = (sum + receive(replies)) % 1000003 end
  print(sum)
end))
while head <= tail do
  local task = ready[head]
  ready[head], head = nil, head + 1
  assert(coroutine.resume(task))
end
