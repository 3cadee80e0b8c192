std = "lua54"
max_line_length = 120
exclude_files = {"build*/"}
read_globals = {
  "splitting", "composition", "extrapolation", "combination", "processed", "adjoint", "conjugate",
  "magnus", "nested", "use", "num", "family",
  math = {fields = {"sinh", "cosh", "tanh"}},
  "problem", "advection", "linear", "reaction", "cubic", "potential", "source", "data",
  "ground_state",
}
-- A designed scheme records its whole command on one line.
files["schemes/opt_*.lua"] = {max_line_length = 250}
files["schemes/*_embedded.lua"] = {max_line_length = 200}
