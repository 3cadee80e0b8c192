-- Landau damping in the Vlasov-Poisson equations, with the velocity along y. The field of a wave
-- with k = 0.5 decays at the rate 0.1534, while the distribution keeps ever finer stripes.
return problem {
  domain = {{0, "4*pi"}, {-8, 8}}, grid = {32, 256},
  equations = {"E = dx(invlap(integral_y(f)))", "f_t = -y*f_x - E*f_y"},
  initial = "(1 + 0.01*cos(x/2))*exp(-y^2/2)/sqrt(2*pi)",
  outputs = {ripple = "f - mean_x(f)"},
  diagnostics = {every = 0.05, W = "mean(E^2)"},
  times = {10, 30},
}
