local function write_log(path, rows)
  local file, seed = assert(io.open(path, "w")), 1
  file:write("site,wheel,ticks,volts\n")
  for i = 0, rows - 1 do
    seed = seed * 48271 % 2147483647
    file:write("site" .. seed % 50 .. "," .. i % 6 .. "," .. seed % 1000 .. "," .. seed % 24 .. ".25\n")
  end
  assert(file:close())
end

local function read_csv(path)
  local rows, names = {}, nil
  for line in io.lines(path) do
    local row, column = {}, 0
    for field in line:gmatch("[^,]+") do
      column = column + 1
      if names then row[names[column]] = tonumber(field) or field else row[column] = field end
    end
    if names then rows[#rows + 1] = row else names = row end
  end
  return rows
end

local function summarise(path)
  local sites = {}
  for _, row in ipairs(read_csv(path)) do
    local site = sites[row.site]
    if not site then site = {ticks = 0, volts = 0.0}; sites[row.site] = site end
    site.ticks = site.ticks + row.ticks
    site.volts = site.volts + row.volts
  end
  local count, most, volts = 0, 0, 0.0
  for _, site in pairs(sites) do
    count, most, volts = count + 1, math.max(most, site.ticks), volts + site.volts
  end
  print(string.format("%d %d %.2f", count, most, volts))
end

local path = os.tmpname()
write_log(path, 80000)
for _ = 1, 2 do summarise(path) end
os.remove(path)
