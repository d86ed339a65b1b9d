"""Whatever happens to the streams, the terminal or the disk, earlier files and the result survive."""

import ctypes
import json
import os
import resource
import signal
import subprocess
import tempfile
import unittest

from test_cli import POLYBB, RUGGED, SADDLE_NL, THIRD, Case

PIPE = subprocess.PIPE
FILES = "--json", "r.json", "--plot", "p.svg", "--checkpoint", "c"


def fill_the_disk():
    resource.setrlimit(resource.RLIMIT_FSIZE, (40, 40))


def obey_permissions():
    """Keeps root from regaining its capabilities at exec. Others have none to lose."""
    set_securebits, no_root = 28, 1
    ctypes.CDLL(None).prctl(set_securebits, no_root, 0, 0, 0)


class LostWork(Case):
    def start(self, *words, **more):
        process = self.enterContext(subprocess.Popen([POLYBB, *words], cwd=self.folder, text=True, **more))
        self.addCleanup(process.kill)
        return process

    def closed_pipe(self):
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        return writer

    def result(self, name="r.json"):
        return json.loads((self.folder / name).read_text())

    def contents(self):
        return {path.name: path.read_bytes() for path in self.folder.iterdir()}

    def assert_saved(self, status):
        self.assertEqual(self.result()["status"], status)
        self.assertTrue((self.folder / "p.svg").read_text().endswith("</svg>\n"))
        saved = self.solve(RUGGED, "--resume", "c", "--subset-limit", "0", code=1)
        self.assertEqual(saved["subsets"], self.result()["subsets"])

    def test_a_closed_pipe_costs_no_file(self):
        pipe = self.closed_pipe()
        for threads in "1", "2":
            words = self.write(RUGGED), *FILES, "--time-limit", "1.5", "--threads", threads
            self.assertEqual(self.start(*words, stdout=pipe, stderr=pipe).wait(), 1)
            self.assert_saved("time_limit")
        self.write(SADDLE_NL, "m.nl")
        self.assertEqual(self.start("m", "-AMPL", stdout=pipe, stderr=pipe).wait(), 0)
        self.assertEqual(self.sol_lines()[-1], "objno 0 0")

    def test_a_result_that_nobody_reads_goes_to_standard_error(self):
        for words in [], ["--json", "-"]:
            process = self.start(self.write(THIRD), *words, stdout=self.closed_pipe(), stderr=PIPE)
            self.assertRegex(process.stderr.read(), "(?s)cannot write to standard output.*lower bound")
            self.assertEqual(process.wait(), 3)

    def test_a_search_whose_result_can_go_nowhere_ends(self):
        pipe = self.closed_pipe()
        self.assertEqual(self.start(self.write(RUGGED), stdout=pipe, stderr=pipe).wait(300), 3)

    def test_a_hangup_saves_the_search_unless_it_is_ignored(self):
        for action, limit, status in (signal.SIG_DFL, "300", "interrupted"), (signal.SIG_IGN, "2.5", "time_limit"):
            words = self.write(RUGGED), *FILES, "--time-limit", limit
            process = self.start(
                *words, stdout=PIPE, stderr=PIPE, preexec_fn=lambda action=action: signal.signal(signal.SIGHUP, action)
            )
            process.stderr.readline()
            process.send_signal(signal.SIGHUP)
            process.communicate()
            self.assert_saved(status)

    def test_a_checkpoint_that_is_not_resumed_is_set_aside(self):
        (self.folder / "c").touch()
        self.assertEqual(self.solve(THIRD, "--checkpoint", "c")["notes"], [])
        self.solve(THIRD, "--checkpoint", "other")
        self.write("mine", "c.old2")
        for words, name in (
            ([], "c.old1"),
            (["--resume", "other"], "c.old3"),
            (["--checkpoint-every", "1e-9"], "c.old4"),
        ):
            before = self.contents()
            done = self.run_polybb("m.bch", "--checkpoint", "c", *words)
            self.assertIn(f"kept as {name}", done.stderr)
            self.assertIn(f"kept as {name}", done.stdout)
            self.assertEqual(self.contents() | {"c": b""}, before | {name: before["c"], "c": b""})
        (self.folder / "link").symlink_to("c")
        names = set(self.contents())
        self.run_polybb("m.bch", "--checkpoint", "./c", "--resume", "link")
        self.refusal(self.write("variables x; minimize x^2;"), "--method", "pbb", "--checkpoint", "c")
        self.assertEqual(set(self.contents()), names)

    def test_a_failed_write_leaves_earlier_files_and_shows_the_result(self):
        self.write(SADDLE_NL, "m.nl")
        for name in "r.json", "p.svg", "m.sol":
            self.write("earlier", name)
        os.link(self.folder / "p.svg", self.folder / "second name")
        before = self.contents()
        done = self.run_polybb("m", "-AMPL", *FILES, code=3, preexec_fn=fill_the_disk)
        self.assertEqual(self.contents(), before)
        self.assertEqual(done.stderr.count("error: cannot write"), 4)
        self.assertIn("best point", done.stderr)

    def test_a_file_keeps_its_mode_and_its_links(self):
        (self.folder / "sub").mkdir()
        (self.folder / "sub/link").symlink_to("../r.json")
        self.write("mine", "r.json.tmp")
        self.run_polybb(self.write(THIRD), "--json", "sub/link")
        (self.folder / "r.json").chmod(0o640)
        self.run_polybb("m.bch", "--json", "sub/link", "--all-minimizers")
        self.assertIn("minimizers", self.result())
        self.assertEqual((self.folder / "r.json").stat().st_mode & 0o777, 0o640)
        self.assertEqual((self.folder / "r.json.tmp").read_text(), "mine")
        os.link(self.folder / "r.json", self.folder / "second name")
        self.run_polybb("m.bch", "--json", "r.json")
        self.assertNotIn("minimizers", self.result("second name"))

    def test_a_writable_file_in_a_closed_folder(self):
        self.write(THIRD)
        self.write(10000 * "x", "r.json")
        self.folder.chmod(0o500)
        self.addCleanup(self.folder.chmod, 0o700)
        self.run_polybb("m.bch", "--json", "r.json", code=3, preexec_fn=lambda: (obey_permissions(), fill_the_disk()))
        self.assertEqual((self.folder / "r.json").read_text(), 10000 * "x")
        self.run_polybb("m.bch", "--json", "r.json", preexec_fn=obey_permissions)
        self.assertEqual(self.result()["status"], "optimal")

    def test_streams_and_open_files_are_written_where_they_are(self):
        self.assertIn('"optimal"', self.run_polybb(self.write(THIRD), "--json", "/dev/stdout").stdout)
        os.mkfifo(self.folder / "fifo")
        self.start("m.bch", "--json", "fifo", stdout=PIPE)
        self.assertEqual(self.result("fifo")["status"], "optimal")
        with (self.folder / self.write("earlier\n", "log")).open("a") as log:
            self.start("m.bch", "--json", "/dev/stdout", stdout=log).wait()
        self.assertRegex((self.folder / "log").read_text(), r'(?s)^earlier\n\{.*"optimal".*best point')
        with tempfile.NamedTemporaryFile() as file:
            self.run_polybb("m.bch", "--json", f"/dev/fd/{file.fileno()}", pass_fds=[file.fileno()])
            self.assertEqual(json.load(file)["status"], "optimal")

    def test_a_model_that_is_cut_short_gets_a_warning(self):
        done = self.run_polybb(self.write(THIRD.removesuffix(" 3*y >= 1; end")))
        self.assertRegex(done.stderr, "^m.bch:1:72: warning: .*'constraints'.*'end'")


if __name__ == "__main__":
    unittest.main()
