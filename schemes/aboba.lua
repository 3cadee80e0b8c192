-- For Langevin dynamics: A is the drift, B the kick, and C the Ornstein-Uhlenbeck flow O.
return use "strang_abc"
