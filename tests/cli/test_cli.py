"""Runs the program that the variable POLYBB names, as a user would."""

import json
import os
import pathlib
import re
import resource
import signal
import subprocess
import tempfile
import unittest
from fractions import Fraction
from xml.etree import ElementTree

POLYBB = os.environ["POLYBB"]
SAMPLES = pathlib.Path(__file__).parents[1] / "io" / "samples"
THIRD = "variables x in [0, 1]; y in [0, 1]; minimize (x - y)^2 + y; constraints 3*y >= 1; end"
# No method closes the gap on this within a test's time.
RUGGED = "variables x[14] in [-5, 5]; minimize sum(i=2:14, sum(j=1:i-1, sin(x(i)*x(j) + i + 2*j)));"
# x*y on [-1, 2] x [-3, 1] has its minimum -6 at (2, -3).
SADDLE_NL = (
    "g3 1 1 0\n2 0 1 0 0\n0 1\n0 0\n0 2 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n"
    "O0 0\no2\nv0\nv1\nb\n0 -1 2\n0 -3 1\n"
)


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))

    def write(self, text, name="m.bch"):
        (self.folder / name).write_text(text)
        return name

    def run_polybb(self, *words, code=0, **more):
        done = subprocess.run([POLYBB, *words], cwd=self.folder, capture_output=True, text=True, timeout=300, **more)
        self.assertEqual(done.returncode, code, done.stderr)
        return done

    def sol_lines(self, name="m.sol"):
        """Up to the line with the result's code, which a suffix may follow."""
        return (self.folder / name).read_text().partition("\nsuffix ")[0].splitlines()

    def solve(self, text, *words, **more):
        return json.loads(self.run_polybb(self.write(text), "--json", "-", *words, **more).stdout, parse_float=Fraction)

    def refusal(self, *words, **more):
        done = self.run_polybb(*words, code=2, **more)
        self.assertEqual(done.stdout, "")
        return done.stderr

    def assert_optimum(self, result, optimum):
        self.assertEqual(result["status"], "optimal")
        self.assertTrue(result["lower_bound"] <= optimum <= result["upper_bound"], result)
        self.assertLessEqual(result["upper_bound"] - result["lower_bound"], Fraction(1, 10**6))


class Usage(Case):
    def test_the_manual_describes_every_option_in_the_help(self):
        flags = set(re.findall(r"--[a-z-]+", self.run_polybb("--help").stdout))
        manual = (SAMPLES.parents[2] / "docs/manual/command-line.md").read_text()
        self.assertIn("--time-limit", flags)
        self.assertEqual([flag for flag in flags if f"`{flag}" not in manual], [])

    def test_version(self):
        for flag in "-v", "--version":
            self.assertRegex(self.run_polybb(flag).stdout, r"^polybb \d+\.\d+\.\d+\n$")

    def test_bad_arguments_are_named(self):
        model = self.write(THIRD)
        for words, cause in [
            ([], "no model"),
            (["missing.bch"], "missing.bch: error: cannot read"),
            (["."], "directory"),
            ([model, "other.bch"], "'other.bch'"),
            ([model, "--gap", "1"], "'--gap'"),
            ([model, "--method", "best"], "'best'"),
            ([model, "--subset-limit", "-1"], "--subset-limit"),
            ([model, "--time-limit", "1,5"], "--time-limit"),
            ([model, "--abs-gap", "nan"], "--abs-gap"),
            ([model, "--rel-gap", "1"], "below 1"),
            ([model, "--default-bound", "0"], "--default-bound"),
            ([model, "--json"], "--json"),
            ([model, "--plot", "p.svg", "--plot-axes", "x,z"], "--plot-axes"),
            ([SAMPLES / "triangle.ine"], "--polytope"),
        ]:
            with self.subTest(words):
                self.assertIn(cause, self.refusal(*words))

    def test_outputs_are_checked_before_solving(self):
        model = self.write(RUGGED)
        for flag in "--json", "--plot", "--checkpoint":
            self.assertIn("cannot write", self.refusal(model, flag, "no/such/folder"))
            self.assertIn("overwrite", self.refusal(model, flag, "./" + model))
        self.assertEqual((self.folder / model).read_text(), RUGGED)


class Output(Case):
    def test_printed_bounds_enclose_the_optimum(self):
        self.assert_optimum(self.solve(THIRD), Fraction(1, 3))
        report = self.run_polybb("m.bch").stdout
        lower, upper = (Fraction(re.search(rf"{side} bound +(\S+)", report)[1]) for side in ("lower", "upper"))
        self.assert_optimum({"status": report.split()[1], "lower_bound": lower, "upper_bound": upper}, Fraction(1, 3))

    def test_what_is_missing_is_null(self):
        result = self.solve("variables x in [0, 1]; minimize x; constraints x >= 2; end", "--all-minimizers")
        self.assertEqual(result["status"], "infeasible")
        self.assertEqual([result[key] for key in ("lower_bound", "upper_bound", "x")], [None] * 3)
        self.assertEqual(result["minimizers"], [])

    def test_a_limit_gives_exit_code_1(self):
        self.assertEqual(self.solve(RUGGED, "--subset-limit", "1e2", code=1)["status"], "subset_limit")
        self.assertEqual(self.solve(RUGGED, "--time-limit", "0.1", code=1)["status"], "time_limit")

    def test_progress_shows_and_ctrl_c_keeps_the_bounds(self):
        command = [POLYBB, self.write(RUGGED), "--json", "-", "--time-limit", "100"]
        pipe = subprocess.PIPE
        with subprocess.Popen(command, cwd=self.folder, stdout=pipe, stderr=pipe, text=True) as process:
            heading, line = process.stderr.readline(), process.stderr.readline()
            process.send_signal(signal.SIGINT)
            result = json.load(process.stdout)
        self.assertIn("lower bound", heading)
        self.assertEqual(len(line.split()), 6)
        self.assertEqual((process.returncode, result["status"]), (1, "interrupted"))
        self.assertTrue(float(line.split()[3]) <= result["upper_bound"] <= float(line.split()[4]))

    def test_a_full_disk_does_not_cost_the_report(self):
        done = self.run_polybb(self.write(THIRD), "--json", "/dev/full", code=3)
        self.assertIn("optimal", done.stdout)
        self.assertIn("cannot write /dev/full", done.stderr)

    def test_names_stay_text(self):
        names = ['=cost["a\\b"]', "<b>é & ü</b>"]
        self.write("\n".join(names), "m.col")
        named = SADDLE_NL.replace("0 0\n0 0 0 0 0\nO", "0 12\n0 0 0 0 0\nO")
        self.run_polybb(self.write(named, "m.nl"), "--json", "r.json", "--plot", "p.svg")
        self.assertEqual(list(json.loads((self.folder / "r.json").read_text())["x"]), names)
        drawn = "".join(ElementTree.parse(self.folder / "p.svg").getroot().itertext())
        self.assertTrue(all(name in drawn for name in names), drawn)

    def test_names_with_control_characters_and_stray_bytes_break_no_output(self):
        (self.folder / "m.col").write_bytes(b"a\x01\x1b\x0c\x00z\nb\xff\xef\xbf\xbe\xef\xbf\xbf\xc2\x9b")
        named = SADDLE_NL.replace("0 0\n0 0 0 0 0\nO", "0 12\n0 0 0 0 0\nO").replace("0 -1 2", "3")
        self.write(named, "m.nl")
        shown = self.run_polybb("m.nl", "--default-bound", "5", "--json", "r.json", "--plot", "p.svg").stdout
        names = list(json.loads((self.folder / "r.json").read_text())["x"])
        self.assertEqual(names, ["a\x01\x1b\x0c\x00z", "b\xff\ufffe\uffff\x9b"])
        drawn = "".join(ElementTree.parse(self.folder / "p.svg").getroot().itertext())
        self.assertTrue("a????z" in drawn and "b\xff???" in drawn, drawn)
        self.run_polybb("m", "-AMPL", "default_bound=5")
        for text in shown, (self.folder / "m.sol").read_text(), self.refusal("m.nl", "--method", "pbb"):
            self.assertIn("a?", text)
            self.assertTrue(text.replace("\n", "").isprintable(), text)

    def test_statistics_come_on_request(self):
        self.assertNotIn("statistics", self.solve(THIRD))
        self.assertEqual(list(self.solve(THIRD, "--statistics")["statistics"]), ["detected", "rules"])
        self.assertIn("detected", self.run_polybb("m.bch", "--statistics").stdout)

    def test_a_debug_solution_is_checked_and_watched(self):
        words = "--debug-solution", self.write("x = 1/3\ny = 1/3\n", "best.txt")
        self.assertIn("No rule wrongly cut off", " ".join(self.solve(THIRD, *words)["notes"]))
        self.assertIn("overwrite", self.refusal("m.bch", *words, "--json", "best.txt"))
        self.write("x = 1/3\ny = 0.333\n", "best.txt")
        self.assertIn("violates", self.refusal("m.bch", *words))
        self.write("x = 1/3\nz = 1/3\n", "best.txt")
        self.assertIn("best.txt:2:1: error", self.refusal("m.bch", *words))


class Files(Case):
    def test_both_forms_of_a_polytope_agree(self):
        for name in "triangle.ine", "triangle.ext":
            result = self.solve("variables x; y; z; minimize x - y;", "--polytope", SAMPLES / name)
            self.assert_optimum(result, Fraction(-1, 12))

    def test_an_unbounded_set_names_a_variable_and_the_way_out(self):
        model = "variables price, stock in [0, 1]; minimize price + stock;"
        message = self.refusal(self.write(model), "--method", "pbb")
        self.assertRegex(message, "(?s)warning: 'price' gets no bounds.*error: .*price.*--default-bound")
        result = self.solve(model, "--default-bound", "100")
        self.assert_optimum(result, -100)
        self.assertIn("within the box", " ".join(result["notes"]))

    def test_a_conflict_by_rounding_points_to_relax(self):
        model = "variables x in [0, 1]; minimize x; constraints 3*x = 1; x = 0.3333333333333333; end"
        result = self.solve(model)
        self.assertEqual(result["status"], "infeasible")
        self.assertRegex(" ".join(result["notes"]), r"e-1\d.*--relax")
        self.assert_optimum(self.solve(model, "--relax", "1e-9"), (1 - Fraction(1, 10**9)) / 3)

    def test_the_advised_relaxation_ends_the_conflict_at_any_scale(self):
        for rows in (
            "3000*x = 1000; 1000*x = 333.3333333",
            "x + y >= 0; 3000*(x + y) = 1000; 1000*(x + y) = 333.3333333",
        ):
            model = f"variables x in [0, 1]; y in [0, 1]; minimize x + y; constraints {rows}; end"
            advised = re.search(r"--relax (\S+)", " ".join(self.solve(model)["notes"]))[1]
            self.assertEqual(self.solve(model, "--relax", advised)["status"], "optimal")

    def test_an_objective_variable_is_reported_with_its_value(self):
        result = self.solve("variables t; x in [1, 2]; minimize t; constraints t = x^2 + 2; end")
        self.assert_optimum(result, 3)
        self.assertAlmostEqual(result["x"]["t"], 3, places=5)

    def test_a_model_may_come_through_a_pipe(self):
        for text in THIRD, SADDLE_NL:
            self.assertIn("optimal", self.run_polybb("/dev/stdin", input=text).stdout)


class Ampl(Case):
    def sol(self, *words, options="", code=0):
        self.write(SADDLE_NL, "m.nl")
        self.run_polybb("m", "-AMPL", *words, env={"polybb_options": options}, code=code)
        return self.sol_lines()

    def test_the_stub_gets_a_sol_file(self):
        lines = self.sol()
        self.assertEqual(lines[-1], "objno 0 0")
        self.assertAlmostEqual(float(lines[-3]) * float(lines[-2]), -6, places=5)
        self.assertRegex((self.folder / "m.sol").read_text(), r"\nsuffix 6 1 10 0 0\nbestbound\n0 -6(\.0+\d+)?\n$")

    def test_only_a_gap_that_was_not_given_is_widened(self):
        self.write(SADDLE_NL.replace("O0 0\n", "O0 0\no0\nn30000000000.1\n"), "m.nl")
        for options, code in ("", 0), ("abs_gap=1e-6", 420), ("rel_gap=0", 420), ("abs_gap=9.999999999999997e-7", 420):
            self.run_polybb("m", "-AMPL", env={"polybb_options": options})
            self.assertEqual(self.sol_lines()[-1], f"objno 0 {code}")

    def test_the_command_line_overrides_the_variable(self):
        self.sol("json=second.json", options='json="first one.json" all_minimizers abs_gap 1e-3 wantsol=1')
        self.assertIn("minimizers", json.loads((self.folder / "second.json").read_text()))
        self.assertFalse((self.folder / "first one.json").exists())

    def test_values_may_hold_quotes_spaces_and_equals_signs(self):
        for words, options, name in [
            ([], "json=a=1.json", "a=1.json"),
            ([], "JSON = 'it''s b=2' quiet", "it's b=2"),
            ([], "json it's", "it's"),
            (["json=c d=3"], 'json="c d=3"', "c d=3"),
            (["json='e f'"], "", "e f"),
            (["json g"], "", "g"),
            (["--json", "h=4"], "", "h=4"),
        ]:
            with self.subTest(name):
                self.sol(*words, options=options)
                self.assertTrue((self.folder / name).exists())
        self.assertIn("never closed", self.refusal("m", "-AMPL", "json='a"))
        self.assertIn("needs a value", self.refusal("m", "-AMPL", "json="))

    def test_the_keywords_of_other_solvers(self):
        self.assertEqual(self.sol("outlev=0", "objno=1", "statistics", options="version timelim 0")[-1], "objno 0 402")
        self.assertEqual(self.sol("objno=0")[-1], "objno -1 0")
        self.assertIn("1 objective", self.refusal("m", "-AMPL", "objno=2"))

    def test_the_manual_describes_the_keywords_that_are_no_flags(self):
        keywords = [line.split()[0] for line in self.run_polybb("-=").stdout.splitlines()]
        flags = self.run_polybb("--help").stdout
        manual = (SAMPLES.parents[2] / "docs/manual/modelling-systems.md").read_text()
        own = [keyword for keyword in keywords if "--" + keyword.replace("_", "-") not in flags]
        self.assertEqual(own, ["objno", "outlev", "wantsol", "timelim"])
        self.assertTrue(all(f"`{keyword}=" in manual for keyword in own))

    def test_a_sol_file_without_the_ampl_flag(self):
        self.write(SADDLE_NL, "m.nl")
        for words, name in [
            (["-s", "m"], "m.sol"),
            (["-e", "m.nl", "wantsol=1"], "m.sol"),
            (["m", "-AMPLln"], "m.sol"),
            (["-oa.sol", "m.nl"], "a.sol"),
            (["-o", "b.sol", "m"], "b.sol"),
        ]:
            with self.subTest(words):
                self.assertIn(": optimal;", self.run_polybb(*words).stdout)
                self.assertEqual(self.sol_lines(name)[-1], "objno 0 0")
                (self.folder / name).unlink()
        self.assertRegex(self.run_polybb("m", "wantsol=10").stdout, r"^  v0 = \S+\n  v1 = \S+\n$")
        self.assertIn("best point", self.run_polybb("m", "timelim=100").stdout)
        self.assertFalse((self.folder / "m.sol").exists())

    def test_a_limit_is_no_failure(self):
        self.assertEqual(self.sol("time_limit=0")[-1], "objno 0 402")

    def test_a_refusal_replaces_an_old_sol_file(self):
        self.sol()
        self.assertEqual(self.sol("rel_gap=2", code=2)[-1], "objno 0 500")
        self.assertIn("time-limt", self.refusal("m", "-AMPL", "time_limt=1"))


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))


class Limits(Case):
    def test_a_sum_of_a_million_terms(self):
        terms = "+".join(f"{i % 7}*x^{i % 3}" for i in range(10**6))
        result = self.solve(f"variables x in [1, 2]; minimize {terms};", preexec_fn=cap_memory)
        self.assert_optimum(result, sum(i % 7 for i in range(10**6)))

    def test_the_time_limit_reaches_into_reading(self):
        result = self.solve("variables x; minimize sum(i=1:1000000, x^i);", "--time-limit", "0", code=1)
        self.assertEqual((result["status"], result["lower_bound"], result["x"]), ("time_limit", None, None))
        self.assertIn("being read", result["notes"][0])

    def test_what_is_beyond_the_limits_is_refused_within_a_gigabyte(self):
        for text in [
            "variables x; minimize " + "(" * 10**6,
            "variables x; minimize x; constraints for i=1:2000000000; x <= i; end end",
            "variables x[2000000000][2000000000]; minimize 0;",
            "variables x[90000]; minimize (x*x')(1,1);",
            "variables x; minimize 1e999999999999*x;",
            "variables x; minimize sum(i=1:9000000, x^2*(1e5000*1e5000*1e5000*1e5000 + i));",
        ]:
            with self.subTest(text[:60]):
                self.assertIn("limit", self.refusal(self.write(text), preexec_fn=cap_memory))
        self.assertIn("limit", self.refusal("/dev/zero", preexec_fn=cap_memory))


if __name__ == "__main__":
    unittest.main()
