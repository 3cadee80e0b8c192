-- The two-stream instability in the Vlasov-Poisson equations, with the velocity along y: two beams
-- roll up into a vortex of trapped electrons.
return problem {
  domain = {{0, "10*pi"}, {-9, 9}}, grid = {384, 384},
  equations = {"E = dx(invlap(integral_y(f)))", "f_t = -y*f_x - E*f_y"},
  initial = "(1 + 0.001*cos(x/5))*(exp(-(y - 2.4)^2/2) + exp(-(y + 2.4)^2/2))/sqrt(8*pi)",
  times = {27, 34},
}
