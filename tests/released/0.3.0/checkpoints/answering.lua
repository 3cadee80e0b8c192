return problem {
  domain = {0, 1}, grid = 16,
  equations = {"u_t = u_xx/10 - u*u_x"},
  boundary = {left = "u = sin(5*t)^3", right = "u_x = 0"},
  initial = 0, times = {0.5, 1, 1000},
  outputs = {slope = "u_x"}, diagnostics = {mass = "integral(u)"},
}
