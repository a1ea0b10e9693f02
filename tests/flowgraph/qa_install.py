"""What cmake --install leaves, used with no environment."""

import os
import pathlib
import shutil

from gnuradio import gr_unittest

from support import ROOT, FolderTestCase

BUILD = pathlib.Path(os.environ["HAMDIGI"]).parents[1]
BARE = {"PATH": os.defpath}


class Installed(FolderTestCase):
    def setUp(self):
        super().setUp()
        self.prefix = self.folder / "prefix"
        self.output_of("cmake", "--install", BUILD, "--prefix", self.prefix)

    def find(self, pattern):
        return next(self.prefix.rglob(pattern))

    def test_the_command_and_the_blocks_need_neither_source_nor_build(self):
        self.assertIn(b"received: ",
                      self.output_of(self.prefix / "bin/hamdigi", "demo", "g3ruh", env=BARE))
        self.assertNotIn(bytes(BUILD),
                         self.output_of("ldd", self.find("hamdigi_python*"), env=BARE))
        self.assertFalse([path for path in self.prefix.rglob("*")
                          if self.prefix not in path.resolve().parents])
        self.output_of("grcc", self.find("g3ruh_stages.grc"),
                       env={**BARE, "HOME": str(self.folder),
                            "GRC_BLOCKS_PATH": str(self.prefix / "share/gnuradio/grc/blocks")})

    def test_a_c_program_builds_through_pkg_config_and_through_cmake(self):
        shutil.copy(ROOT / "examples/round_trip.c", self.folder)
        libraries = self.find("libhamdigi.so").parent
        flags = self.output_of("pkg-config", "--cflags", "--libs", "hamdigi",
                               env={"PKG_CONFIG_PATH": str(libraries / "pkgconfig"), **BARE})
        self.output_of("cc", "-std=c11", "round_trip.c", *flags.decode().split(),
                       f"-Wl,-rpath,{libraries}")
        (self.folder / "CMakeLists.txt").write_text(
            "cmake_minimum_required(VERSION 3.18)\nproject(user C)\n"
            "find_package(hamdigi 0.1 REQUIRED)\n"
            "add_executable(user round_trip.c)\ntarget_link_libraries(user hamdigi::hamdigi)\n")
        self.output_of("cmake", "-B", "made", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={self.prefix}")
        self.output_of("cmake", "--build", "made")
        for program in ("./a.out", "made/user"):
            self.assertRegex(self.output_of(program, "hamscope-qpsk-rs", "73"), rb"^73\n1520 Hz")

    def test_the_man_page_and_the_completion_know_the_modes_options(self):
        self.assertIn(r"\-\-leader\-extension", self.find("hamdigi.1").read_text())
        for typed, offered in (("s", "skim"), ("rx winmor-fec5", "winmor-fec500"),
                               ("rx g3ruh --no-s", "--no-scrambler"),
                               ("tx g3ruh --pulse g", "gaussian")):
            script = (f"source {self.prefix}/share/bash-completion/completions/hamdigi; "
                      f"COMP_WORDS=(hamdigi {typed}); COMP_CWORD={len(typed.split())}; "
                      "_hamdigi; echo -n ${COMPREPLY[@]}")
            self.assertEqual(self.output_of("bash", "-c", script).decode(), offered)


if __name__ == "__main__":
    gr_unittest.main()
