local function matrix(n, k)
  local m = {}
  for j = 0, n - 1 do
    local row = {}
    for i = 0, n - 1 do row[i + 1] = (i * k + j) % 17 + 0.0 end
    m[j + 1] = row
  end
  return m
end
local function product(a, b)
  local n, result = #b, {}
  for r, row in ipairs(a) do
    local out = {}
    for j = 1, n do
      local sum = 0.0
      for i = 1, n do sum = row[i] * b[i][j] + sum end
      out[j] = sum
    end
    result[r] = out
  end
  return result
end
local function checksum(m)
  local sum = 0
  for _, row in ipairs(m) do
    for _, x in ipairs(row) do sum = (sum * 31 + math.floor(x)) % 1000003 end
  end
  return sum
end
print(checksum(product(matrix(280, 3), matrix(280, 5))))
