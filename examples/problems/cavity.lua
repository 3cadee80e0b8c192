-- The lid-driven cavity at a Reynolds number of 100. The least u on the centre line is -0.2140.
-- The lid's corners are singular, so the run warns of the error beside them.
return problem {
  domain = {{0, 1}, {0, 1}}, grid = 64,
  parameters = {nu = 0.01},
  equations = {
    "u_t = -u*u_x - v*u_y - p_x + nu*lap(u)",
    "v_t = -u*v_x - v*v_y - p_y + nu*lap(v)",
  },
  constraints = {p = "u_x + v_y = 0"},
  boundary = {all = {"u = 0", "v = 0"}, top = {"u = 1", "v = 0"}},
  initial = {u = 0, v = 0},
  times = {2, 20},
  diagnostics = {every = 0.5, least = "at(u, 0.5, 0.4581)"},
}
