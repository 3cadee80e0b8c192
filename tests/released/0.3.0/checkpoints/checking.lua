return problem {
  domain = {0, "2*pi"}, grid = 64,
  equations = {"u_t = u_xx/2 - u*v + sin(7*t)*cos(x)", "v_t = v_xx + u*v - v + 1"},
  initial = {u = "1 + 0.2*sin(x)", v = 1}, times = {1, 2, 5000},
}
