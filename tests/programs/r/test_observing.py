"""Seeds, and what is seen of the random numbers that a sampler draws."""

import os
import subprocess

import numpy as np

from harness._sampling import Formula
from tests.programs.r.programs import draw


def test_every_bit_of_the_seed_counts_and_a_top_level_seed_does_not(r_sampler):
    sampler = r_sampler("set.seed(1)\nf <- function(n, rate) runif(n)")
    first, again, other = (draw(sampler, 3, 3, seed=seed) for seed in (5, 5, 5 + 2**62))
    assert first.values.tolist() == again.values.tolist()
    assert len({*first.values, *other.values}) == 12
    assert first.seeded == ""


def test_a_constant_seed_is_honoured_and_reported_unless_ignored(r_sampler):
    sampler = r_sampler("S <- 42\nf <- function(n, rate) { base::set.seed(S); runif(n) }")
    honoured, ignored = draw(sampler, 1, 1), draw(sampler, 1, 1, ignore_seeds=True)
    assert honoured.seeded == "set.seed(42)"
    assert honoured.values.round(6).tolist() == [0.914806, 0.914806]  # R's first, for that seed
    assert ignored.values[0] != ignored.values[1]


def test_a_seed_that_asks_for_fresh_numbers_is_no_seed(r_sampler):
    sampler = r_sampler("""
        f <- function(n, rate) {
          now <- as.integer(Sys.time())
          set.seed(NULL); set.seed(Sys.time()); set.seed(now); set.seed(sample(1000, 1))
          runif(n)
        }
    """)
    first, again = draw(sampler, 1, 1), draw(sampler, 1, 1)
    assert first.seeded == ""
    assert first.values.tolist() == again.values.tolist() != again.values[::-1].tolist()


def test_a_seed_parameter_differs_on_each_call(r_sampler):
    reply = draw(r_sampler("f <- function(rate, seed = 1) { set.seed(seed + 1); seed }"), 300, 300)
    assert len(set(reply.values)) == 600
    assert reply.seeded == ""


def test_uniforms_are_recorded_in_order_on_any_interval(r_sampler):
    sampler = r_sampler("f <- function(n, rate) c(runif(n, max = 1 + runif(1)), runif(1, 3, 5))")
    plain, reply = draw(sampler, 2), draw(sampler, 2, record_uniforms=True)
    u = reply.uniforms
    np.testing.assert_allclose(reply.values, [u[1] * (1 + u[0]), u[2] * (1 + u[0]), 3 + 2 * u[3]])
    assert plain.uniforms is None
    assert plain.values.tolist() == reply.values.tolist()
    assert (reply.consumed.tolist(), reply.steps, reply.library) == ([4], 3, {})


def test_library_draws_are_seen_however_they_are_reached(r_sampler):
    sampler = r_sampler("""
        alias <- rpois
        f <- function(n, rate) c(
          stats::rexp(n, rate), do.call("rnorm", list(1)), alias(1, 3), sapply(1, stats:::rcauchy),
          sample(3), sample.int(9, 1), rt(1, 5, ncp = 1), Vectorize(rbinom, "size")(1, 4, 0.5),
          rgamma(1, 2, scale = 3)
        )
    """)
    reply = draw(sampler, 2)
    assert reply.library["exponential"] == "rexp(n, rate)"
    assert set(reply.library) == {
        *("exponential", "normal", "poisson", "standard_cauchy", "shuffle", "integers"),
        *("standard_t", "binomial", "gamma"),
    }
    assert reply.consumed.tolist() == [12]


def test_a_long_loops_uniforms_are_recorded_and_a_state_can_still_be_rewound(r_sampler):
    sampler = r_sampler("f <- function(n, rate) replicate(n, c(runif(1), runif(1, 2, 4)) %*% 1:2)")
    reply = draw(sampler, 1500, record_uniforms=True)
    u, v = reply.uniforms.reshape(-1, 2).T
    np.testing.assert_allclose(reply.values, u + 4 + 4 * v)
    assert (reply.consumed.tolist(), reply.steps) == ([3000], 3000)
    rewinding = r_sampler("""
        f <- function(n, rate) replicate(n, {
          state <- .Random.seed
          u <- runif(1)
          assign(".Random.seed", state, globalenv())
          u
        })
    """)
    assert len(set(draw(rewinding, 200).values)) == 1


def test_perturbing_changes_one_kind_and_nothing_else(r_sampler):
    sampler = r_sampler("f <- function(n, rate) c(rnorm(n, 50), rexp(n), runif(n))")
    plain = draw(sampler, 6000).values.reshape(3, -1)
    # This many draws are compiled for, which must not change what is seen.
    perturbed = draw(sampler, 6000, perturb=("normal",)).values.reshape(3, -1)
    np.testing.assert_array_equal(plain[1:], perturbed[1:])
    assert not np.any(plain[0] == perturbed[0])
    assert abs(perturbed[0].mean() - 50) < 0.1


def test_compiled_loops_are_watched_like_any_other(r_sampler):
    sampler = r_sampler("f <- function(rate) rexp(1) + runif(1) + sample(2, 1)")
    small, large = draw(sampler, 10), draw(sampler, 5000)
    assert large.values[:10].tolist() == small.values.tolist()
    assert (large.consumed.tolist(), set(large.library)) == ([15000], {"exponential", "integers"})


def test_generators_of_other_packages_are_library_draws(r_sampler, tmp_path, monkeypatch):
    package, library = tmp_path / "laws", tmp_path / "library"
    (package / "R").mkdir(parents=True)
    library.mkdir()
    (package / "DESCRIPTION").write_text("Package: laws\nVersion: 1.0\n")
    (package / "NAMESPACE").write_text("importFrom(stats, rnorm)\nexport(mvrnorm, rlomax, rand)\n")
    (package / "R" / "laws.R").write_text(
        "mvrnorm <- function(n = 1, mu) mu + rnorm(n)\nrlomax <- function(n) 1 / stats::runif(n)\n"
        "rand <- function(n) stats::runif(n)\n"
    )
    options = ["--no-docs", "--no-byte-compile", "--no-test-load", "--no-staged-install"]
    install = ["R", "CMD", "INSTALL", *options, "-l", library, package]
    subprocess.run(install, check=True, capture_output=True)
    monkeypatch.setenv("R_LIBS", os.fspath(library))
    qualified = draw(r_sampler("f <- function(n, rate) laws::mvrnorm(n, rate)"), 3)
    assert qualified.library == {"multivariate_normal": "mvrnorm(n, rate)"}
    attached = draw(r_sampler("library(laws)\nf <- function(n, rate) rlomax(n)"), 3)
    assert (attached.library, attached.consumed.tolist()) == ({"rlomax": "rlomax(n)"}, [3])
    uniforms = draw(r_sampler("f <- function(n, rate) laws::rand(n)"), 3)
    assert (uniforms.library, uniforms.consumed.tolist()) == ({}, [3])


def test_forbidden_functions_are_reported_only_when_the_student_uses_them(r_sampler):
    sampler = r_sampler(
        """
        alias <- qnorm
        f <- function(n, quantile)
          sapply(0.5, alias) + base::chol(4) + median(1:3) + cumsum(quantile(0.5))
        """,
        parameters=("quantile",),
        forbid=("stats::qnorm", "chol", "cumsum", "sort", "qexp", "scipy.special.ndtri"),
    )
    reply = draw(sampler, 1, arguments={"quantile": Formula("", "", "function(u) qexp(u) * 0")})
    assert reply.values.tolist() == [4]
    assert reply.forbidden == ("stats::qnorm", "chol", "cumsum")


def test_draws_of_formulas_are_proposed_and_not_the_students(r_sampler):
    sampler = r_sampler(
        """
        rexp <- function(...) stop("the student's own")
        f <- function(n, parts, g)
          c(parts[[1]](size = n), parts[[2]](1, NULL), g(runif(1)), rexp)[1:4]
        """,
        parameters=("parts", "g"),
    )
    parts = [
        Formula("", "", "function(k) 10 + stats::runif(k)", random=True),
        Formula("", "", "function(k) -rexp(k) * sample(2, k)", random=True),
    ]
    arguments = {"parts": parts, "g": Formula("", "", "function(x) x + 1")}
    reply = draw(sampler, 2, arguments=arguments, record_uniforms=True)
    assert np.floor(reply.values[:2]).tolist() == [10, 10] and reply.values[2] < 0
    assert reply.values[3] == reply.uniforms[0] + 1
    assert (reply.proposed.tolist(), reply.consumed.tolist()) == ([3], [1])
    assert (reply.library, reply.steps) == ({}, 4)
