"""What a substrate and an array cost, and what the preconditioners do for them."""
import random

from harness import PRISM, fastest, heading, row, sundog

TILTED = f"{PRISM} -shape_radius 20 -shape_length 4 -material 1.78+0.003i -direction 0.6,0.5,-0.62"
BEAD = "-shape sphere -shape_radius 5 -wavenumber 1 -material 1.5 -grid 40 -interaction point -direction 0,0,-1"
DISCS = ("-shape cylinder -shape_radius 240nm -shape_length 220nm -material 3.5 -period 700nm,700nm "
         "-wavelength 1260nm")
ARRAYS = {
    "silicon discs": f"{DISCS} -direction 0,0,-1",
    "on glass": f"{DISCS} -direction 0,0,-1 -substrate 1.45",
    "lit obliquely": f"{DISCS} -direction 0.3,0.2,-1 -substrate 1.45",
    "gold chain on glass": "-shape sphere -shape_radius 40nm -material 0.43+2.45i -wavelength 550nm -period 120nm "
                           "-substrate 1.5 -direction 0.3,0.2,-1 -grid 40",
    "grating on glass": "-shape box -shape_sides 1.5,0.3,0.5 -material 2 -wavelength 633nm -period 2.5,0.3 "
                        "-substrate 1.5 -direction 0.3,0.2,-1",
}


def random_arrays(seed: int) -> dict[str, str]:
    """Twenty cells of up to two wavelengths, at a wavelength of 1 um."""
    generator = random.Random(seed)
    drawn = {}
    for number in range(20):
        material, index, widest = generator.choice([("glass", "1.5", 2), ("titania", "2.4", 1.2),
                                                    ("silicon", "3.6+0.01i", 0.7), ("gold", "0.4+2.6i", 0.4)])
        period = generator.uniform(0.4, 1) * widest
        width, height = generator.uniform(0.4, 0.8) * period, generator.uniform(0.1, 0.6) * period
        kind, cell = generator.choice([
            ("discs", f"cylinder -shape_radius {width / 2} -shape_length {height} -period {period},{period}"),
            ("blocks", f"box -shape_sides {width},{0.6 * width},{height} -period {period},{0.9 * period}"),
            ("chain", f"sphere -shape_radius {width / 2} -period {period}"),
            ("grating", f"box -shape_sides {width},{period / 4},{height} -period {period},{period / 4}")])
        floor, substrate = generator.choice([("", ""), (" on glass", "-substrate 1.5"),
                                             (" on gold", "-substrate 0.4+2.6i")])
        light, direction = generator.choice([("", "0,0,-1"), (", oblique", f"{generator.uniform(0.1, 0.8)},0.2,-1")])
        drawn[f"{number}: {material} {kind}{floor}{light}"] = (
            f"-shape {cell} -material {index} -wavelength 1 {substrate} -direction {direction}")
    return drawn


def products() -> None:
    """The whole system, without symmetry."""
    def milliseconds(options: str) -> float:
        count, total = sundog(f"{options} -symmetry none -pc_type none -ksp_max_it 30 -log_view").event("MatMult")
        return 1e3 * total / count

    heading("Case", "A free product, ms", "On glass, ms", "Ratio")
    for name, options in {"tilted": TILTED, "bead": BEAD}.items():
        rounds = [(milliseconds(options), milliseconds(f"{options} -substrate 1.5")) for _ in range(3)]
        free, over = (min(one[side] for one in rounds) for side in (0, 1))
        row(name, f"{free:.1f}", f"{over:.1f}", f"{over / free:.2f}")


def steps() -> None:
    heading("The tilted plate on", "No preconditioner", "3 levels", "2 levels, with the reflection")
    for name, index in {"glass": "1.5", "silicon": "3.9+0.02i", "gold": "0.2+3.2i"}.items():
        choices = "-pc_type none", "-pc_circulant_levels 3", "-pc_circulant_levels 2"
        row(name, *(sundog(f"{TILTED} -substrate {index} {choice}").result["iterations"] for choice in choices))


def arrays() -> None:
    heading("Array", "Grid", "Steps", "Run, s", "Set-up, s", "Its share")
    for name, options in ARRAYS.items():
        run = fastest(options, 3)
        setup = run.summary["seconds"]["setup"]
        row(name, " x ".join(map(str, run.result["grid"])), run.result["iterations"], f"{run.seconds:.2f}",
            f"{setup:.2f}", f"{setup / run.seconds:.0%}")


def surroundings() -> None:
    products()
    steps()
    arrays()
