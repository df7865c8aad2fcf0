-- Adds up the escape times of a SIZE by SIZE picture of the Mandelbrot set, in fixed point.
local rshift = require("bit").rshift
local floor = math.floor

local SIZE = 1600
local MAX_STEPS = 255
local ONE = 4096

-- 2xy is found as (x+y)^2 - x^2 - y^2, so that no negative number is divided.
local function escape_time(cx, cy)
  local x, y, steps = 0, 0, 0
  while steps < MAX_STEPS do
    local xx, yy = rshift(x * x, 12), rshift(y * y, 12)
    if xx + yy > 4 * ONE then
      break
    end
    y = rshift((x + y) * (x + y), 12) - xx - yy + cy
    x = xx - yy + cx
    steps = steps + 1
  end
  return steps
end

local total = 0
for row = 0, SIZE - 1 do
  local cy = floor(row * 3 * ONE / SIZE) - 3 * ONE / 2
  for column = 0, SIZE - 1 do
    total = total + escape_time(floor(column * 3 * ONE / SIZE) - 2 * ONE, cy)
  end
end
print(total)
