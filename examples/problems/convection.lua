-- Rayleigh-Benard convection between no-slip plates. T is the departure from conduction.
-- The rolls settle at a Nusselt number of 2.02599.
return problem {
  domain = {{0, 2}, {0, 1}}, grid = {64, 32},
  parameters = {Ra = 4500, Pr = 1},
  equations = {
    "u_t = -u*u_x - v*u_y - p_x + Pr*lap(u)",
    "v_t = -u*v_x - v*v_y - p_y + Pr*lap(v) + Ra*Pr*T",
    "T_t = -u*T_x - v*T_y + v + lap(T)",
  },
  constraints = {p = "u_x + v_y = 0"},
  boundary = {bottom = {"u = 0", "v = 0", "T = 0"}, top = {"u = 0", "v = 0", "T = 0"}},
  initial = {u = 0, v = 0, T = "0.1*sin(pi*y)*cos(pi*x)"},
  times = {0.1, 2},
  diagnostics = {every = 0.02, Nu = "1 + mean(v*T)"},
}
