-- Kuramoto-Sivashinsky, u_t + u u_x + u_xx + u_xxxx = 0: smooth data break into cells.
return problem {
  domain = {0, 32 * math.pi}, grid = 384,
  boundary = "periodic",
  A = advection {},
  B = linear {uxx = -1, uxxxx = -1},
  initial = function(x) return math.cos(x / 16) * (1 + math.sin(x / 16)) end,
  times = {15, 30},
}
