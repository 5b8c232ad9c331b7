-- The variables are global on purpose, as they are in the Angort program.
seed, position, bumps, sum = 1, 0, 0, 0
for _ = 1, 6000000 do
  seed = (seed * 75 + 74) % 65537
  position = position + seed % 7 - 3
  if math.abs(position) > 50 then position = 0; bumps = bumps + 1 end
  sum = sum + math.abs(position)
end
print(bumps)
print(sum)
