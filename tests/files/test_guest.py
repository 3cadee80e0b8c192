"""The libraries inside a C program that has HDF5 files and FFTW plans of its own."""
import os
import unittest

import h5py

from support import BUILD, InScratch


class Guest(InScratch):
    def host(self, job):
        self.run_ok(str(BUILD / "tests/bin/files_host"), job, os.environ["SOLVE_LIBRARY"], timeout=120)

    def test_the_host_keeps_its_hdf5_file_and_its_error_handler(self):
        self.host("hdf5")
        with h5py.File("own.h5") as file:
            self.assertEqual(file["answer"][()], 42)

    @unittest.skipUnless(os.environ["PRIVATE_FFTW"] == "1", "this build shares its FFTW")
    def test_the_host_plans_when_it_likes(self):
        self.host("fftw")
        self.host("wisdom")


unittest.main()
