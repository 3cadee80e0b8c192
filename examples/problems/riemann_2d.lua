-- Euler's equations from four uniform quadrants: four shocks meet, and drive a jet between two
-- Mach stems. The faces are open.
return problem {
  domain = {{0, 1}, {0, 1}}, grid = {200, 200},
  equations = {
    "u = m/rho", "v = n/rho", "p = 0.4*(E - (m*u + n*v)/2)",
    "rho_t = -m_x - n_y",
    "m_t = -dx(m*u + p) - dy(m*v)",
    "n_t = -dx(n*u) - dy(n*v + p)",
    "E_t = -dx((E + p)*u) - dy((E + p)*v)",
    "west = step(0.8 - x)", "south = step(0.8 - y)",
    "both = west*south", "one = west + south - 2*both", "neither = 1 - one - both",
  },
  boundary = {all = "none"},
  initial = {
    rho = "1.5*neither + 0.5323*one + 0.138*both",
    m = "1.206*(0.5323*(west - both) + 0.138*both)",
    n = "1.206*(0.5323*(south - both) + 0.138*both)",
    E = "3.75*neither + (0.75 + 0.5323*1.206^2/2)*one + (0.0725 + 0.138*1.206^2)*both",
  },
  times = {0.8},
}
