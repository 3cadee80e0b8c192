-- Kardar, Parisi and Zhang's surface, which grows along its normal under a rain of white noise.
-- This is one path. Over many, the mean of its squared width comes to grow as t^(2/3).
return problem {
  domain = {0, 256}, grid = 256,
  noises = {rain = "white"},
  equations = {"h_t = h_xx + h_x^2/2 + rain"},
  initial = 0,
  diagnostics = {every = 0.5, width2 = "mean((h - mean(h))^2)"},
  times = {every = 10, to = 50},
}
