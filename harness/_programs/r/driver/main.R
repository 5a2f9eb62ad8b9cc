# One expression, so that R has read all of this file before a submission can read stdin().
# The driver looks names up in base alone, out of reach of whatever a submission defines or removes.
local(envir = new.env(parent = baseenv()), {
  parts <- c(
    "observe", "stand_ins", "loading", "shapes", "records", "effort", "calling", "drawing", "serve",
    "clock", "display", "outputs", "tracing", "survey", "replay"
  )
  for (path in file.path(Sys.getenv("HARNESS_R_DRIVER"), paste0(parts, ".R"))) {
    eval(parse(path, keep.source = FALSE))
  }
  serve()
})
