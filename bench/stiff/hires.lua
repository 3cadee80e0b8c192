-- Schaefer's high irradiance responses, as in section IV.10 of Hairer and Wanner's second volume.
return problem {
  equations = {
    "a_t = -1.71*a + 0.43*b + 8.32*c + 0.0007",
    "b_t = 1.71*a - 8.75*b",
    "c_t = -10.03*c + 0.43*d + 0.035*f",
    "d_t = 8.32*b + 1.71*c - 1.12*d",
    "f_t = -1.745*f + 0.43*g + 0.43*h",
    "g_t = -280*g*p + 0.69*d + 1.71*f - 0.43*g + 0.69*h",
    "h_t = 280*g*p - 1.81*h",
    "p_t = -280*g*p + 1.81*h",
  },
  initial = {a = 1, b = 0, c = 0, d = 0, f = 0, g = 0, h = 0, p = 0.0057},
}
