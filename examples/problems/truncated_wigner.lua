-- A bright soliton of 200 atoms, by the truncated Wigner method: each mode starts with half a
-- quantum of noise. The mean field fades as its phase diffuses, and its density spreads.
-- The picture is for `--samples 2000`.
return problem {
  domain = {-12, 12}, grid = 64, discrete = true,
  parameters = {atoms = 200, g = "2/atoms", cell = "24/64"},
  equations = {"psi_t = i*(psi_xx/2 + g*(abs(psi)^2 - 1/cell)*psi)"},
  initial = "sqrt(atoms/2)*sech(x) + (noise() + i*noise())/(2*sqrt(cell))",
  outputs = {density = "abs(psi)^2 - 1/(2*cell)"},
  diagnostics = {every = 0.5, coherence = "re(exp(-i*t/2)*integral(sech(x)*psi))/sqrt(2*atoms)"},
  times = {every = 10, to = 30},
}
