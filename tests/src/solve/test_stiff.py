"""Stiff ordinary equations: the textbook's, long spans, and sums that must stay constant."""

import tempfile
import unittest

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from solving import SolverTest, solve
from stiff_models import MODELS, entries_of, reference


class StiffTest(SolverTest):
    def test_the_problems_of_hairer_and_wanner(self):
        for name, model in MODELS.items():
            right = reference(*model)
            for tolerance in (1e-3, 1e-6, 1e-9):
                with self.subTest(name, tolerance=tolerance):
                    self.meets(entries_of(*model), tolerance, **right)

    def test_their_cusp(self):
        """Zeeman's nerve on a ring of 32 cells. The symbol is that of their second difference."""
        def rate(_, u):
            q, a, b = u = u.reshape(3, 32)
            v = 1 - 0.1 / ((q - 0.7) * (q - 1.3) + 0.1)
            own = [-1e4 * (q ** 3 + a * q + b), b + 0.07 * v,
                   (1 - a * a) * b - a - 0.4 * q + 0.035 * v]
            return np.ravel(own + (np.roll(u, 1, 1) - 2 * u + np.roll(u, -1, 1)) * 32 ** 2 / 144)
        turn = 2 * np.pi * np.arange(32) / 32
        right = solve_ivp(rate, (0, 1.1), np.r_[0 * turn, -2 * np.cos(turn), 2 * np.sin(turn)],
                          "Radau", rtol=1e-11, atol=1e-12).y[:, -1].reshape(3, 32)
        for tolerance in 1e-3, 1e-6, 1e-9:
            self.meets("domain = {0, 1}, grid = 32, discrete = true, times = {1.1},"
                       "symbols = {D = '-(64*sin(kx/64))^2/144'}, equations = {"
                       "'w = (q - 0.7)*(q - 1.3)', 'v = w/(w + 0.1)',"
                       "'q_t = -1e4*(q^3 + a*q + b) + D(q)', 'a_t = b + 0.07*v + D(a)',"
                       "'b_t = (1 - a^2)*b - a - 0.4*q + 0.035*v + D(b)'},"
                       "initial = {q = 0, a = '-2*cos(2*pi*x)', b = '2*sin(2*pi*x)'}",
                       tolerance, **dict(zip("qab", right)))

    def test_robertson_over_eleven_decades(self):
        model = (*MODELS["rober"][:2], [0.4, 40, 4e3, 4e5, 4e7, 4e9, 1e11])
        found = self.meets(entries_of(*model), 1e-6, **reference(*model))
        self.assertAlmostEqual(found["b"][0], 3.386395e-5, delta=1e-10)
        self.assertAlmostEqual(found["a"][-1], 2.0833e-8, delta=1e-9)
        self.assertLess(np.max(np.abs(found["a"] + found["b"] + found["c"] - 1)), 1e-14)

    def test_a_slow_loss_beside_fast_terms_that_cancel(self):
        """The values are those of Mazzia and Magherini's test set, as other programs quote them."""
        model = (*MODELS["rober"][:2], [1e11])
        found = self.meets(entries_of(*model), 1e-9, a=2.083340149701255e-8,
                           b=8.333360770334713e-14)
        self.assertLess(found.summary["steps"], 20000)

    def test_a_conserved_sum_is_not_taken_for_growth(self):
        model = (*MODELS["rober"][:2], [1e11])
        found = self.meets(entries_of(*model), 1e-6, **reference(*model))
        self.assertEqual(found.summary["runs"], 2)

    def test_the_span_sets_no_step(self):
        for span in (1e3, 1e11, 1e20, 1e40):
            for tolerance in (1e-3, 1e-8):
                with self.subTest(span=span, tolerance=tolerance):
                    times = f"times = {{0.5, 2, {span}}}"
                    found = self.meets("equations = {'n_t = 1 - n^2'}, initial = 0," + times,
                                       tolerance, n=np.tanh)
                    self.assertLess(found.summary["steps"], 1000)
                    self.meets("equations = {'a_t = -a', 'b_t = a - 2*b', 'c_t = b^2'},"
                               f"initial = {{a = 1, b = 0, c = 0}}, times = {{1, {span}}}",
                               tolerance, c=lambda t: (1 / 12 - np.exp(-2 * t) / 2
                                                       + 2 * np.exp(-3 * t) / 3
                                                       - np.exp(-4 * t) / 4))

    def test_reactants_that_decay_until_they_underflow(self):
        """The fast reaction is over by t = 1e-4, and its product then decays as exp(-t)."""
        rates = {"a": "-1e6*a*b", "b": "1e6*a*b - b", "c": "b"}
        early = reference(rates, [1, 1e-6, 0], [2e-5, 1])["c"]
        for tolerance in 1e-2, 1e-4, 1e-8:
            with self.subTest(tolerance=tolerance):
                found = self.meets(entries_of(rates, [1, 1e-6, 0], [2e-5, 1, 1e4]), tolerance,
                                   c=np.append(early, 1 + 1e-6))
                self.assertLess(found.summary["steps"], 5000)

    def test_a_steady_state_beside_the_edge_of_a_root(self):
        """A fed tank drains into another, to a depth far below the errors that are allowed."""
        for feed, outflow, depth in ((1e-5, "sqrt(a)", 1e-10), (1e-3, "1e4*sqrt(a)", 1e-14),
                                     (1e-4, "a^(1/3)", 1e-12)):
            model = {"a": f"{feed} - {outflow}", "b": outflow}, [1, 0], [1e3, 1e6]
            for tolerance in 1e-3, 1e-6, 1e-9:
                with self.subTest(outflow, tolerance=tolerance):
                    found = self.meets(entries_of(*model), tolerance,
                                       b=lambda t: 1 + feed * t - depth)
                    self.assertAlmostEqual(found["a"][-1] / depth, 1, delta=0.01)
                    self.assertLess(found.summary["steps"], 1000)

    def test_a_substrate_runs_out_and_does_not_pass_its_pole(self):
        """Michaelis and Menten's law integrates to s + K log(s) = 1 - t."""
        for k in 1e-3, 1e-6, 1e-9:
            half = brentq(lambda s: s + k * np.log(s) - 0.5, 0.1, 1, xtol=1e-14)
            for tolerance in 1e-3, 1e-8:
                with self.subTest(k=k, tolerance=tolerance):
                    self.meets(f"equations = {{'s_t = -s/({k} + s)', 'p_t = s/({k} + s)'}},"
                               "initial = {s = 1, p = 0}, times = {0.5, 2, 100}", tolerance,
                               s=np.array([half, 0, 0]), p=np.array([1 - half, 1, 1]))

    def test_nor_does_it_from_an_array_or_beside_a_constraint(self):
        """It runs out everywhere, so all of it ends as product. The flow is free of divergence."""
        x = np.arange(16) / 16
        uptake = "'r = s/(1e-4 + s)', 'p_t = r', 's_t = 0.1*lap(s) - r"
        with tempfile.TemporaryDirectory() as folder:
            np.savetxt(f"{folder}/s.csv", np.c_[x, 1 + np.sin(2 * np.pi * x) / 2], delimiter=",")
            line = "domain = {0, 1}, grid = 16,"
            square = "domain = {{0, 1}, {0, 1}}, grid = {8, 8},"
            for entries in (
                    f"{line} equations = {{{uptake}'}},"
                    f"initial = {{s = data {{file = '{folder}/s.csv'}}, p = 0}}",
                    f"{line} equations = {{{uptake}'}}, initial = {{s = '1+1e-9*noise()', p = 0}}",
                    f"{line} equations = {{{uptake} + dx(s*q_x)'}}, initial = {{s = 1, p = 0}},"
                    "constraints = {q = 'q - q_xx = s'}",
                    f"{square} equations = {{{uptake} - u*s_x - v*s_y', 'u_t = lap(u) - q_x',"
                    "'v_t = lap(v) - q_y'}, constraints = {q = 'u_x + v_y = 0'},"
                    "initial = {s = 1, p = 0, u = 1, v = 1}"):
                with self.subTest(entries):
                    entries += ", times = {0, 5}"
                    self.assertIn("abs(s)", self.explanation(entries))
                    found = solve(entries, "--tol 1e-3")
                    last = found["t"] == 5
                    self.assertLess(np.max(np.abs(found["s"][last])), 3e-3)
                    self.assertAlmostEqual(np.mean(found["p"][last]), 1, delta=3e-3)

    def test_a_loss_from_afar_can_make_it_negative(self):
        for loss in "mean(s)", "q":
            self.assertNotIn("abs(s)", self.explanation(
                f"domain = {{0, 1}}, equations = {{'s_t = s_xx - s/(0.01 + s) - {loss}'}},"
                "constraints = {q = 'q - q_xx = s'}, initial = '1 + sin(2*pi*x)', times = {1}"))

    def test_a_field_that_truly_turns_negative_keeps_its_equation(self):
        for rate in "-0.2 - s/(0.01 + s)", "-0.2*sin(s)/s - s/(0.01 + s)":
            model = eval("lambda t, s: " + rate, {"sin": np.sin})
            right = solve_ivp(model, (0, 3), [1], "Radau", [3], rtol=1e-10, atol=1e-14).y[0]
            self.meets(f"equations = {{'s_t = {rate}'}}, initial = 1, times = {{3}}", 1e-6, s=right)

    def test_a_start_with_no_slope(self):
        self.meets("equations = {'u_t = s^2*exp(-u)', 's_t = 1'},"
                   "initial = {u = 0, s = 0}, times = {1, 1e15}", 1e-6,
                   u=lambda t: np.log(1 + t ** 3 / 3))

    def test_a_fast_equilibrium_keeps_its_mass(self):
        found = self.meets("equations = {'r = 1e6*a*b - 50*c', 'a_t = -r', 'b_t = -r',"
                           "'c_t = r - 1e-8*c', 'p_t = 1e-8*c'}, times = {1, 1e7, 1e9},"
                           "initial = {a = 1e-2, b = 2e-2, c = 0, p = 0}", 1e-4,
                           p=np.array([0, 9.47146e-4, 0.009999523]))
        self.assertLess(np.max(np.abs(found["a"] + found["c"] + found["p"] - 0.01)), 1e-16)

    def test_random_reactions_keep_their_atoms(self):
        rng = np.random.default_rng(5)
        for _ in range(15):
            mass = np.array([1, 1, 2, 2, 3, 4])
            rates = {f"u{i}": "0" for i in range(len(mass))}
            triples = [(i, j, k) for i in range(6) for j in range(i + 1) for k in range(6)
                       if mass[i] + mass[j] == mass[k]]
            for i, j, k in rng.permutation(triples)[:6]:
                forward, back = 10 ** rng.uniform(-6, 6, 2)
                for field, sign in ((i, "-"), (j, "-"), (k, "+")):
                    rates[f"u{field}"] += f" {sign} ({forward!r}*u{i}*u{j} - {back!r}*u{k})"
            initial = rng.uniform(0.1, 1, len(mass)).tolist()
            entries = entries_of(rates, initial, [1e-3, 1, 1e4, 1e15])
            with self.subTest(entries):
                found = solve(entries, "--tol 1e-4")
                self.assertEqual((found.status, found.messages), (0, ""))
                total = sum(m * found[name] for m, name in zip(mass, rates))
                self.assertLess(np.max(np.abs(total / (mass @ initial) - 1)), 1e-13)

    def test_the_rounding_of_the_time_does_not_hold_the_steps_back(self):
        for start, tolerance in (0, 1e-12), (1.7e9, 1e-5):
            found = self.meets("equations = {'u_t = 1e7*(2 + sin(t) - u)*u + cos(t)'}, initial = 2,"
                               f"start = {start}, times = {{{start + 300}}}", tolerance,
                               u=lambda t: 2 + np.sin(t))
            self.assertLess(found.summary["steps"], 5000)

    def test_a_stiff_contact_opens(self):
        for tolerance in np.geomspace(1e-8, 1e-3, 6):
            found = self.meets("equations = {'u_t = 3 - t - 1e11*max(u - 1, 0)'}, initial = 1,"
                               "times = {1, 3.5, 4}", tolerance,
                               u=lambda t: 1 - np.maximum(t - 3, 0) ** 2 / 2)
            self.assertLess(found.summary["steps"], 5000)

    def test_a_slow_leak_is_no_invariant(self):
        self.meets("equations = {'a_t = b - a', 'b_t = a - b - 1e-6*b'}, initial = {a = 1, b = 1},"
                   "times = {1e6}", 1e-4, a=np.exp(-0.5))

    def test_complex_fields_and_functions_that_are_not_formulas(self):
        self.meets("equations = {'z_t = -1e7*(z*abs(z)^2 - exp(i*t)) + i*z'}, initial = 1,"
                   "times = {10}", 1e-6, z=np.exp(10j))
        self.meets("functions = {f = f}, equations = {'u_t = 1e16*(f(1e-9*(2 + cos(t))) - f(u))"
                   "- 1e-9*sin(t)'}, initial = 3e-9, times = {10}", 1e-6,
                   prelude="local function f(u) return select(2, pcall(math.abs, u))^2 end",
                   u=1e-9 * (2 + np.cos(10)))

    def test_a_field_that_only_rounding_drives(self):
        """A reactor rests until a step in reactivity. Its temperature is 0 until then."""
        for life in 1e-5, 1e-6:
            def rate(_, u):
                return [(0.003 - 1e-4 * u[2] - 0.0065) / life * u[0] + 0.08 * u[1],
                        0.0065 / life * u[0] - 0.08 * u[1], 0.05 * (u[0] - 1) - 0.01 * u[2]]
            held = round(0.0065 / life / 0.08)
            n, _, heat = solve_ivp(rate, (100, 200), [1, held, 0], "Radau", rtol=1e-11,
                                   atol=1e-12).y[:, -1]
            for tolerance in 1e-4, 1e-8:
                found = self.meets(
                    f"equations = {{'n_t = (0.003*step(t - 100) - 1e-4*T - 0.0065)/{life}*n"
                    "+ 0.08*c',"
                    f"'c_t = {round(0.0065 / life)}*n - 0.08*c', 'T_t = 0.05*(n - 1) - 0.01*T'}},"
                    f"initial = {{n = 1, c = {held}, T = 0}}, times = {{50, 200}}", tolerance,
                    n=np.array([1, n]), T=np.array([0, heat]))
                self.assertLess(found.summary["steps"], 1000)

    def test_a_field_whose_terms_cancel_at_the_start(self):
        """Landau and Zener's crossing, in real form."""
        def rate(t, u):
            gap = 0.05 * t - 5
            return [gap * u[1] + 0.1 * u[3], -gap * u[0] - 0.1 * u[2],
                    -gap * u[3] + 0.1 * u[1], gap * u[2] - 0.1 * u[0]]
        right = solve_ivp(rate, (0, 150), [1, 0, 0, 0], "DOP853", [100, 150],
                          rtol=1e-13, atol=1e-14)
        self.meets("equations = {'a_t = 0.05*t*b - 5*b + 0.1*d', 'b_t = -(0.05*t - 5)*a - 0.1*c',"
                   "'c_t = -(0.05*t - 5)*d + 0.1*b', 'd_t = (0.05*t - 5)*c - 0.1*a'},"
                   "initial = {a = 1, b = 0, c = 0, d = 0}, times = {100, 150}", 1e-9,
                   **dict(zip("abcd", right.y)))

    def test_a_rise_from_zero_that_is_faster_than_the_clock(self):
        self.meets("equations = {'a_t = 0.1*cos(t - 1.7e9)', 'u_t = 1e9*(a - u^2)'}, start = 1.7e9,"
                   "initial = {a = 1, u = 0}, times = {1.7e9 + 10}", 1e-6,
                   u=np.sqrt(1 + 0.1 * np.sin(10)))

    def test_a_failure_names_its_field(self):
        found = solve("equations = {'r_t = -0.05/r'}, initial = 1, times = {1, 100}")
        self.assertIn("at the pole of r_t at r = 0", found.messages)
        self.assertNotIn("blew up", found.messages)
        found = solve("equations = {'a_t = 1', 'r_t = r^2'}, initial = {a = 0, r = 1}, times = {2}")
        self.assertIn("max |r|", found.messages)


class SlidingTest(SolverTest):
    """Solutions that stick at a jump, against Filippov's in closed form."""

    def test_a_block_stops_for_good(self):
        for tolerance in 1e-3, 1e-6, 1e-10:
            for friction in "sign(v)", "(2*step(v) - 1)", "f(v)":
                with self.subTest(friction, tolerance=tolerance):
                    found = self.meets(
                        f"equations = {{'q_t = v', 'v_t = 0.3 - {friction}'}}, times = {{5, 1e9}},"
                        "initial = {q = 0, v = 1}, functions = {f = f}", tolerance,
                        prelude="local function f(v) return v > 0 and 1 or -1 end", q=1 / 1.4)
                    self.assertEqual(list(found["v"]), [0, 0])

    def test_a_spring_loses_the_same_amplitude_in_each_swing(self):
        for tolerance in 1e-3, 1e-6, 1e-9:
            self.meets("equations = {'q_t = v', 'v_t = -q - 0.3*sign(v)'},"
                       "initial = {q = 4, v = 0}, times = {1, 40}", tolerance,
                       q=np.array([0.3 + 3.7 * np.cos(1), 0.2]), v=np.array([-3.7 * np.sin(1), 0]))

    def test_readings_get_the_value_that_holds_it(self):
        for tolerance in 1e-3, 1e-8:
            self.meets("equations = {'q = step(293 - T)', 'T_t = (280 - T)/100 + q'},"
                       "initial = 290, times = {1, 50, 100},"
                       "outputs = {P = 'q', off = 'step(T - 293)'}", tolerance,
                       P=np.array([1, 0.13, 0.13]), off=np.array([0, 0.87, 0.87]))
            found = self.meets("equations = {'v_t = t - sign(v)'}, initial = 0, times = {3},"
                               "diagnostics = {every = 0.3, F = 'sign(v)'}", tolerance, v=2)
            rows = found.diagnostics
            self.assertLess(max(abs(rows["F"] - np.minimum(rows["t"], 1))), 3 * tolerance)
            self.meets("equations = {'v_t = 0.3 - step(v)^2'}, initial = 1, times = {5},"
                       "outputs = {F = 'step(v)'}", tolerance, F=np.sqrt(0.3))

    def test_stacked_blocks_lock_and_then_stop(self):
        """They lock at t = 1/1.7, and then slow down together at a rate of 0.35."""
        speed = 0.5 / 1.7
        for tolerance in 1e-3, 1e-6, 1e-9:
            self.meets("equations = {'u_t = 0.3 - sign(u) - 0.5*sign(u - v)', 'q_t = v',"
                       "'v_t = 0.5*sign(u - v)'}, initial = {u = 1, v = 0, q = 0},"
                       "times = {0.5, 1, 100}, outputs = {ground = 'sign(u)', top = 'sign(u - v)'}",
                       tolerance, v=np.array([0.25, speed - 0.35 * (1 - 2 * speed), 0]),
                       q=np.array([0.0625, speed ** 2 * (1 + 1 / 0.7) - 0.35 / 2
                                   * (speed / 0.35 + 2 * speed - 1) ** 2,
                                   speed ** 2 * (1 + 1 / 0.7)]),
                       ground=np.array([1, 1, 0.3]), top=np.array([1, -0.7, 0]))

    def test_a_block_that_has_stuck_is_steady(self):
        found = self.meets("equations = {'q_t = v', 'v_t = -q - 0.1*sign(v)'}, stop = 'steady',"
                           "initial = {q = 1.05, v = 0}, times = {1, 1000}", 1e-6,
                           q=np.array([0.1 + 0.95 * np.cos(1), -0.05]))
        self.assertTrue(5 * np.pi <= found["t"][-1] < 50)
        self.meets("equations = {'v_t = 0.001*t - sign(v)'}, initial = 1, times = {0.5, 1100},"
                   "stop = 'steady'", 1e-6, v=np.array([0.500125, 5]))

    def test_a_block_at_rest_breaks_away(self):
        for tolerance in 1e-3, 1e-8:
            self.meets("equations = {'v_t = t - sign(v)'}, initial = 0, times = {0.5, 1.5, 3}",
                       tolerance, v=lambda t: np.maximum(t - 1, 0) ** 2 / 2)

    def test_a_belt_carries_a_block_until_the_spring_frees_it(self):
        """From t = 2 it swings about q = 1, and only touches the belt's speed again."""
        for tolerance in 1e-4, 1e-8:
            self.meets("equations = {'q_t = v', 'v_t = -q - sign(v - 0.5)'},"
                       "initial = {q = 0, v = 0.5}, times = {1, 4, 7}", tolerance,
                       q=lambda t: np.where(t < 2, t / 2, 1 + np.sin(t - 2) / 2))

    def test_a_relay_slides_along_its_surface(self):
        """It reaches q + v = 0 at t = 1, where q = 1, and then q_t = -q."""
        for tolerance in 1e-3, 1e-8:
            self.meets("equations = {'q_t = v', 'v_t = -2*sign(q + v)', 'w_t = 1e6*(q - w)'},"
                       "initial = {q = 1, v = 1, w = 1}, times = {0.5, 2, 6}", tolerance,
                       q=lambda t: np.where(t < 1, 1 + t - t * t, np.exp(1 - t)))

    def test_a_push_that_barely_wins_is_not_missed(self):
        """Each brief slip moves the block by 9 (a - 1)^2 / 2, to a share of about a - 1."""
        self.meets("equations = {'q_t = v', 'v_t = 1.001*sin(t) - sign(v)'},"
                   "initial = {q = 0, v = 0}, times = {3}", 1e-2, q=4.5e-6)

    def test_a_switch_that_is_only_grazed(self):
        """u counts the time for which sin(t) is above a level, with and without a stiff field."""
        for gap in 1e-3, 1e-5, 1e-7:
            for more, start in ("", ""), (", 'w_t = 1e6*(q - w)'", ", w = 0"):
                with self.subTest(more, gap=gap):
                    self.meets(f"equations = {{'q_t = v', 'v_t = -q', 'u_t = step(q - 1 + {gap})'"
                               f"{more}}}, initial = {{q = 0, v = 1, u = 1e-4{start}}},"
                               "times = {10}", 1e-3, u=1e-4 + 4 * np.arccos(1 - gap))

    def test_random_pushes_stick_and_slip(self):
        """Under a cos(t), the block sticks from where v is 0 until the push passes the friction."""
        def speed(a, end):
            start = 0
            while True:
                way = np.sign(np.cos(start))

                def v(t):
                    return a * (np.sin(t) - np.sin(start)) - way * (t - start)
                stop = brentq(v, start + 0.01, start + np.pi, xtol=1e-14)
                if end < stop:
                    return v(end) if end > start else 0
                start = np.pi * (round(start / np.pi) + 1) - np.arccos(1 / a)
        rng = np.random.default_rng(3)
        for a, digits in rng.uniform((1.1, 3), (1.7, 9), (8, 2)):
            times = np.sort(rng.uniform(0, 20, 12))
            with self.subTest(a=a, digits=digits):
                self.meets(f"equations = {{'v_t = {a}*cos(t) - sign(v)'}}, initial = 0,"
                           f"times = {{{', '.join(map(repr, times))}}}", 10 ** -digits,
                           v=np.array([speed(a, t) for t in times]))


if __name__ == "__main__":
    unittest.main()
