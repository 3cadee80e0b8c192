-- Traces a function into a tree. It is called on symbols, whose metamethods record what is done to
-- them, and again for each way that its comparisons can go. Whatever could tell a symbol from a
-- number raises an error instead, and the function then stays a call. trace.c runs this in a second
-- copy of the problem file, where `a == b` reads `a <= EQUAL_ | b`, and `t[k]` reads `t[KEY_(k)]`.
local G, setmetatable = ...
local type, error, select, rawequal, unpack = type, error, select, rawequal, table.unpack
local M = {}
for name, f in pairs(math) do M[name] = f end
local min, max, abs, floor, huge = M.min, M.max, M.abs, M.floor, M.huge

-- A tree evaluates every branch, so past these a call is quicker.
local MOST_PATHS, MOST_NODES, MOST_DEPTH = 1024, 10000, 900
local MOST_WORK = 1e6 -- in nodes visited: up to about a second
local SAMPLES = 96

local Symbol, Operand, is_symbol = {}, {}, {}
local made, work, path -- of the trace at hand: its nodes, the work done, and the present path

local function give_up() error("it cannot be traced") end

local value = {
  ["+"] = function(a, b) return a + b end, ["-"] = function(a, b) return a - b end,
  ["*"] = function(a, b) return a * b end, ["/"] = function(a, b) return a / b end,
  ["^"] = function(a, b) return a ^ b end, mod = function(a, b) return a % b end,
  floor = function(a) return a // 1 end, atan2 = M.atan, min = min, max = max,
}
local UNARY = {"sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log", "sqrt", "atan", "abs"}
for _, name in ipairs(UNARY) do value[name] = M[name] end
local KEEPS_WHOLE = {["+"] = true, ["-"] = true, ["*"] = true, mod = true, abs = true, min = true, max = true}

local function spend()
  work = work + 1
  if work > MOST_WORK then give_up() end
end

local function new_symbol(s)
  s.trace, s.size, s.depth = made, 1, 1
  for k = 1, #s do s.size, s.depth = s.size + s[k].size, max(s.depth, s[k].depth + 1) end
  if s.size > MOST_NODES or s.depth > MOST_DEPTH then give_up() end
  is_symbol[s] = true
  return setmetatable(s, Symbol)
end

local function symbol_of(a)
  if is_symbol[a] then return a.trace == made and a or give_up() end
  a = a + 0.0
  if a - a ~= 0 then give_up() end -- it is not finite
  made[a] = made[a] or new_symbol {name = "number", number = a, whole = a % 1 == 0}
  return made[a]
end

local function within(t, key)
  t[key] = t[key] or {}
  return t[key]
end

-- Equal operations give the same symbol.
local function node(name, a, b, c)
  spend()
  a, b, c = symbol_of(a), b and symbol_of(b), c and symbol_of(c)
  local known = within(within(within(made, name), a), b or 0)
  known[c or 0] = known[c or 0] or new_symbol {
    a, b, c, name = name, whole = name == "floor" or (KEEPS_WHOLE[name] and a.whole and (b or a).whole)}
  return known[c or 0]
end

local function where(condition, a, b)
  return rawequal(a, b) and a or node("where", condition, a, b)
end

-- Bounds on a symbol along the present path. They spare the branches that cannot be taken, without
-- which a loop over n doses would have 2^n paths.

local function product(a, b, c, d)
  local p, q, r, s = a * c, a * d, b * c, b * d
  if p ~= p or q ~= q or r ~= r or s ~= s then return -huge, huge end
  return min(p, q, r, s), max(p, q, r, s)
end

local function modulus(a, b) return max(a, -b, 0), max(-a, b) end
local function square(a, b) a, b = modulus(a, b) return a * a, b * b end
local function wave() return -1, 1 end

local enclosure = {
  ["+"] = function(a, b, c, d) return a + c, b + d end,
  ["-"] = function(a, b, c, d) return a - d, b - c end,
  ["*"] = function(a, b, c, d, s) return (rawequal(s[1], s[2]) and square or product)(a, b, c, d) end,
  ["/"] = function(a, b, c, d) if c == d and c ~= 0 then return min(a / c, b / c), max(a / c, b / c) end end,
  ["^"] = function(a, b, c, d) if c == 2 and d == 2 then return square(a, b) end end,
  mod = function(a, b, c, d, s)
    if c == d and c > 0 and b - a < c / 2 and a % c <= b % c then return a % c, b % c end
    if c > 0 then return 0, s.whole and d - 1 or d end
  end,
  floor = function(a, b) return a // 1, b // 1 end,
  sqrt = function(a, b) if a >= 0 then return M.sqrt(a), M.sqrt(b) end end,
  min = function(a, b, c, d) return min(a, c), min(b, d) end,
  max = function(a, b, c, d) return max(a, c), max(b, d) end,
  abs = modulus, sin = wave, cos = wave, tanh = wave,
}

local function bounds(s)
  if s.number then return s.number, s.number end
  spend()
  local lower, upper
  if enclosure[s.name] then
    local a, b = bounds(s[1])
    local c, d = bounds(s[2] or s[1])
    lower, upper = enclosure[s.name](a, b, c, d, s)
  end
  lower, upper = lower == lower and lower or -huge, upper == upper and upper or huge
  return max(lower, path.lower[s] or lower), min(upper, path.upper[s] or upper)
end

-- Notes that a symbol lies in a range, and what follows for its operands.
local function narrow(s, lower, upper)
  if s.number then return end
  local low, high = bounds(s)
  if s.whole then lower, upper = -(-lower // 1), upper // 1 end
  if not (lower > low or upper < high) then return end
  lower, upper = lower > low and lower or low, upper < high and upper or high
  path.lower[s], path.upper[s] = lower, upper
  local function roughly(operand, a, b, size)
    local slack = 1e-14 * (size or 0)
    narrow(operand, a - 1e-14 * abs(a) - slack, b + 1e-14 * abs(b) + slack)
  end
  local name, p, q = s.name, s[1], s[2]
  if name == "+" or name == "-" then
    local a, b = bounds(p)
    local c, d = bounds(q)
    local size = min(abs(lower), abs(upper))
    if name == "+" then roughly(p, lower - d, upper - c, size) roughly(q, lower - b, upper - a, size)
    else roughly(p, lower + c, upper + d, size) roughly(q, a - upper, b - lower, size) end
  elseif name == "abs" then
    narrow(p, -upper, upper)
  elseif (name == "^" and q.number == 2) or (name == "*" and rawequal(p, q)) then
    roughly(p, -M.sqrt(upper), M.sqrt(upper))
  elseif name == "sqrt" and bounds(p) >= 0 then
    roughly(p, lower * lower, upper * upper)
  elseif name == "floor" then
    narrow(p, lower, upper + 1)
  elseif (name == "*" or name == "/") and (q.number or (name == "*" and p.number) or 0) ~= 0 then
    local factor = name == "/" and q.number or 1 / (q.number or p.number)
    roughly(q.number and p or q, product(lower, upper, factor, factor))
  end
end

-- Whether a > b on this path. A new question is answered yes, and explore comes back for the no.
local function exceeds(a, b)
  if not is_symbol[a] and (type(a) ~= "number" or abs(a) == huge) then return a > 0.0 end
  if not is_symbol[b] and (type(b) ~= "number" or abs(b) == huge) then return b < 0.0 end
  a, b = symbol_of(a), symbol_of(b)
  local a_lower, a_upper = bounds(a)
  local b_lower, b_upper = bounds(b)
  if a_lower > b_upper or a_upper <= b_lower or rawequal(a, b) then return a_lower > b_upper end
  local condition = node("-", a, b)
  if path.answer[condition] == nil then
    local k = #path + 1
    local turn = path.script[k] or {condition = condition, answer = true}
    if not rawequal(turn.condition, condition) then give_up() end -- it remembers earlier calls
    path[k], path.answer[condition] = turn, turn.answer
    if turn.answer then narrow(a, b_lower, huge) narrow(b, -huge, a_upper)
    else narrow(a, -huge, b_upper) narrow(b, a_lower, huge) end
  end
  return path.answer[condition]
end

local function equals(a, b)
  if not (is_symbol[a] or is_symbol[b]) then return rawequal(a, b) end
  local other = is_symbol[a] and b or a
  if rawequal(a, b) or not (is_symbol[other] or (type(other) == "number" and other - other == 0)) then
    return rawequal(a, b)
  end
  return not exceeds(node("abs", node("-", a, b)), 0)
end

function Operand.__le(a, operand) return equals(a, operand.value) end
function Operand.__lt(a, operand) return not equals(a, operand.value) end
function Operand.__bor(operand, b)
  return setmetatable({is_operand = true, value = operand.is_operand and operand.value | b or b}, Operand)
end
G.EQUAL_ = setmetatable({}, Operand)

-- A table's key has to be a number, so a whole symbol takes each of its values in turn.
function G.KEY_(key)
  if not is_symbol[key] then return key end
  local lower, upper = bounds(symbol_of(key))
  if not (key.whole and upper - lower < MOST_PATHS) then give_up() end
  while lower < upper do
    local middle = (lower + upper) // 2
    if exceeds(key, middle + 0.5) then lower = middle + 1 else upper = middle end
  end
  return floor(lower)
end

local function is_operand(b) return type(b) == "table" and b.is_operand end
function Symbol.__lt(a, b) if is_operand(b) then return not equals(a, b.value) end return exceeds(b, a) end
function Symbol.__le(a, b) if is_operand(b) then return equals(a, b.value) end return not exceeds(a, b) end
for event, name in pairs {add = "+", sub = "-", mul = "*", div = "/", pow = "^", mod = "mod"} do
  Symbol["__" .. event] = function(a, b) return node(name, a, b or give_up()) end
end
function Symbol.__unm(a) return node("*", -1, a) end
function Symbol.__idiv(a, b) return node("floor", a / b) end
Symbol.__tostring = give_up

-- Replaces a library function by one that does `traced` if it is given a symbol.
local function overload(library, name, traced)
  local plain = library[name]
  library[name] = function(...)
    for k = 1, select("#", ...) do
      if is_symbol[select(k, ...)] then return traced(...) end
    end
    return plain(...)
  end
end

local function extreme(name, neutral)
  return function(best, ...)
    for _, other in ipairs {...} do
      best = best == neutral and other or other == neutral and best or node(name, best, other)
    end
    return best
  end
end

local function towards_zero(a) return where(a, node("floor", a), -node("floor", -a)) end

local of_symbols = {
  floor = function(a) return node("floor", a) end,
  ceil = function(a) return -node("floor", -a) end,
  modf = function(a) return towards_zero(a), a - towards_zero(a) end,
  fmod = function(a, b) return where(a, node("mod", a, math.abs(b)), -node("mod", -a, math.abs(b))) end,
  log = function(a, base) return base and math.log(a) / math.log(base) or node("log", a) end,
  log10 = function(a) return math.log(a, 10) end,
  atan = function(a, b) return b and node("atan2", a, b) or node("atan", a) end,
  asin = function(a) return math.atan(a / math.sqrt((1 - a) * (1 + a))) end,
  acos = function(a) return 2 * math.atan(math.sqrt((1 - a) / (1 + a))) end,
  pow = value["^"], min = extreme("min", huge), max = extreme("max", -huge),
  deg = function(a) return a * (180 / M.pi) end,
  rad = function(a) return a * (M.pi / 180) end,
}
for name, f in pairs(M) do
  local unary = value[name] and function(a) return node(name, a) end
  if type(f) == "function" then overload(math, name, of_symbols[name] or unary or give_up) end
end
overload(G, "type", function() return "number" end)
overload(G, "tonumber", function(a, base) return base and give_up() or a end)
for _, name in ipairs {"rawequal", "rawget", "rawset", "next"} do overload(G, name, give_up) end
for name, library in pairs {pcall = G, xpcall = G, print = G, random = math} do
  local plain = library[name]
  library[name] = function(...) return (path and give_up or plain)(...) end
end

-- A data {...} that is called on a symbol. Every branch is evaluated, so on the others it is read at
-- its first knot.
local function look_up(data, at, name, first, is_complex)
  for k = #path, 1, -1 do
    at = path[k].answer and where(path[k].condition, at, first) or where(path[k].condition, first, at)
  end
  local call = node(name, at)
  call.data = data
  if is_complex then return node("re", call), node("im", call) end
  return call
end

-- Gives the real and the imaginary part, over all paths that start with the script.
local function explore(job, script)
  job.paths = job.paths + 1
  if job.paths > MOST_PATHS then give_up() end
  local taken = {script = script, answer = {}, lower = {}, upper = {}}
  for k, s in ipairs(job.arguments) do taken.lower[s], taken.upper[s] = job.lower[k], job.upper[k] end
  path = taken
  local re, im = job.f(unpack(job.arguments))
  if #taken < #script or type(re) == "string" or type(im) == "string" then give_up() end
  job.is_complex = job.is_complex or im ~= nil
  re, im = symbol_of(re), symbol_of(im == nil and 0 or im)
  local point = {}
  for k, s in ipairs(job.arguments) do
    local lower, upper = taken.lower[s], taken.upper[s]
    point[k] = upper - lower < huge and (lower + upper) / 2 or min(max(0.7, lower + 0.1), upper - 0.1)
  end
  job.points[#job.points + 1] = point
  for k = #taken, #script + 1, -1 do
    local other = {unpack(taken, 1, k - 1)}
    other[k] = {condition = taken[k].condition, answer = false}
    local other_re, other_im = explore(job, other)
    re, im = where(taken[k].condition, re, other_re), where(taken[k].condition, im, other_im)
  end
  return re, im
end

local function evaluate(s, known)
  if s.number or known[s] then return s.number or known[s] end
  if s.name == "where" then return evaluate(s[evaluate(s[1], known) > 0 and 2 or 3], known) end
  if s.name == "re" or s.name == "im" then
    return (select(s.name == "re" and 1 or 2, s[1].data(evaluate(s[1][1], known))))
  end
  local a = evaluate(s[1], known)
  if s[2] then known[s] = value[s.name](a, evaluate(s[2], known)) else known[s] = (s.data or value[s.name])(a) end
  return known[s]
end

-- Compares the trees with the function itself: on each path, at the ends and the middle of each
-- range, and at scattered points. Where a range is known, any fault is left for the call to report.
local function verify(job, parts, original)
  for i = 0, SAMPLES do
    local point = {}
    for k = 1, #job.arguments do
      local share, length = i < 3 and i / 2 or i * M.sqrt(k + 0.3) % 1, job.upper[k] - job.lower[k]
      point[k] = length < huge and job.lower[k] + share * length
        or i > 0 and (-1) ^ (i >> k) * 10 ^ (6 * share - 3) or 0.0
    end
    job.points[#job.points + 1] = point
  end
  for _, point in ipairs(job.points) do
    local known, expected = {}, {original(unpack(point))}
    for k, s in ipairs(job.arguments) do known[s] = point[k] end
    for k = 1, 2 do
      if expected[k] and abs(expected[k]) < huge then
        local is_near = abs(evaluate(parts[k], known) - expected[k]) <= 1e-10 * abs(expected[k]) + 1e-300
        if not is_near then give_up() end
      elseif job.is_bounded then
        give_up()
      end
    end
  end
end

-- Lists the operations in order, as {name, number, operands...}; see sg_operation.
local function list(s, operations, place)
  if not place[s] then
    local operation = {s.name, s.number or 0}
    for k = 1, #s do operation[2 + k] = list(s[k], operations, place) end
    if s.name == "atan2" then -- trees have it as the argument of a complex number
      return list(node("arg", s[2] + made.i * s[1]), operations, place)
    end
    operations[#operations + 1] = operation
    place[s] = place.arguments + #operations - 1
  end
  return place[s]
end

-- `original` gives the two parts; or nothing if it fails. Each argument's two bounds follow it.
local function trace(f, original, may_be_complex, ...)
  made, work = {}, 0
  local job = {f = f, paths = 0, arguments = {}, lower = {}, upper = {}, points = {}, is_bounded = true}
  local place = {arguments = select("#", ...) // 2}
  for k = 1, place.arguments do
    job.arguments[k], job.lower[k], job.upper[k] = new_symbol {name = "argument"}, select(2 * k - 1, ...)
    job.is_bounded = job.is_bounded and job.upper[k] < huge
    place[job.arguments[k]] = k - 1
  end
  local re, im = explore(job, {})
  -- A second result makes the field complex, which the tree must then do too.
  if job.is_complex and (im.number == 0) == may_be_complex then give_up() end
  verify(job, {re, im}, original)
  made.i = new_symbol {name = "i"}
  local operations = {}
  list(re + made.i * im, operations, place)
  return operations
end

return trace, look_up
