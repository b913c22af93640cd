"""Numbers and units as engineers type them and as data sheets print them."""

import math
import re

import pytest
from pytest import approx

import padflex
from builders import shipped
from padflex.case import units
from padflex.case.units.amounts import amount
from padflex.results import flattened

POUND, GRAVITY, INCH = 0.45359237, 9.80665, 0.0254


@pytest.mark.parametrize(
    ("kind", "value", "texts"),
    [
        (units.GAP, 30e-6, "30um|30 µm|30 μm|30 micron|0.03 mm|3e-5 m|30\u00a0um|30 microns|3 x 10^-5 m"),
        (units.GAP, 30.48e-6, "1.2 thou|1.2 mil|1.2 mils"),
        (units.LENGTH, 3.125 * INCH, '3 1/8 in|3-1/8 in|3⅛ in|3 1/8"|25/8 inch|3.125 in.|3.125 IN'),
        (units.LENGTH, -1.5 * INCH, "-1 1/2 in|−1½ in"),
        (units.PRESSURE, 4998699.04, "725 psi|725 psig|725 lb/in2|725 lbs/sq in|725 lbf/in²"),
        (units.PRESSURE, 50e5, "50 barg|50 Bar|5 MPa|5 N/mm²|50 bar(g)|5 000 kPa|500 N/cm2"),
        (units.PRESSURE, 50e4 * GRAVITY, "50 kg/cm2|50 kgf/cm²|50 kp/cm2|50 KG/CM2"),
        (units.KINEMATIC_VISCOSITY, 1e-5, "10 cSt|10 mm2/s"),
        (units.VISCOSITY, 0.009, "0.009 Ns/m2|0.009 Pa.s|9 mPa·s|9 cP|0.009 Pa s|9 cps|9 mPas|0.009 Pas|0.009 kg/ms"),
        (units.TEMPERATURE, 293.15, "20 °C|20°C|20 ℃|68 °F|293.15 K|293.15 °K|20 deg C"),
        (units.SPEED, 10 * math.pi, "300 RPM|300 rev/min|300 1/min|5 Hz|300 min-1|300 r/min|300 min⁻¹|5 cps"),
        (units.ANGLE, math.radians(78), "78°|78 deg|78 degrees"),
        (units.FLOW, 1e-4, "6 l/min|6 L/min|100 cm³/s|6 litres per minute|0.36 m3/h"),
        (units.FLOW, (12 * INCH) ** 3 / 30, "2 cfm|2 CFM|2 ft3/min"),
        (units.FORCE, GRAVITY, "1 kgf|2.20462262 lbf|2.20462262 lbs|1 kg|0.001 tonnes|0.001 t"),
        (units.FORCE, 1500.0, "1 500 N|1\u202f500 N|1'500 N|1.5 kN|150 daN"),
        (units.MASS, 2000.0, "2 tonnes|2 t|2 000 kg"),
        (units.MOMENT, 12.0, "12 Nm|12000 Nmm|12 000 N·mm|1200 Ncm|0.012 kNm|12000 mNm|12 N-m"),
        (units.MOMENT, 12 * INCH * POUND * GRAVITY, "1 ft-lb|1 lb-ft|12 in-lbs|1 ft·lbf|1 lbft|192 oz-in"),
        (units.INERTIA, 0.02, "0.02 kgm2|0.02 kgm²|200 kgcm2|20000 kg mm2|0.02 Nms2"),
        (units.SPECIFIC_HEAT, 1900.0, "1900 J/kgK|1.9 kJ/kg°C|1.9 kJ/(kg·K)|1900 J/kg/K|1.9 J/gK|1900 J kg-1 K-1"),
        (units.SPECIFIC_HEAT, 2093.4, "0.5 Btu/lb°F|0.5 kcal/kg°C|0.5 BTU/lb-°F"),
        (units.CONDUCTIVITY, 46.0, "46 W/mK|46 W/m°C|46 W/m-K|0.46 W/cmK|46000 mW/mK|46 Wm⁻¹K⁻¹|0.046 W/mmK"),
        (units.HEAT_TRANSFER, 800.0, "800 W/m²K|800 W/m2K|800 W/m2°C|0.8 kW/(m²K)|800 W/m^2/K"),
        (units.EXPANSION, 12e-6, "12 ppm/K|12 ppm/°C|12 µm/m°C|12 µm/mK|12e-6 /K|12×10⁻⁶ K⁻¹|12 10-6/K|12e-6 1/K"),
        (units.EXPANSION, 9e-6, "5 µin/in-°F|5 ppm/°F"),
        (units.STIFFNESS, POUND * GRAVITY / INCH, "1 lb/in|1 lbf/in"),
    ],
)
def test_units_as_engineers_write_them(kind, value, texts):
    for text in texts.split("|"):
        assert units.to_si(text, kind) == approx(value, rel=1e-8), text


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        (units.AREA, "1 mm|1 min"),
        (units.PRESSURE, "5 N/mm|5 Nm|5 kg|5 lbs"),
        (units.LENGTH, "2 l/min|2 min|1/0 in|2 mms"),
        (units.CONDUCTANCE, "5 W/mK"),
        (units.MOMENT, "5 mN|5 nm|5 N"),
        (units.FORCE, "5 Ns|5 Nm|5 tons|15 00 N"),
        (units.MASS, "5 kgf|5 N"),
        (units.DENSITY, "870 kg/mm|870 kg/m2"),
    ],
)
def test_no_cut_of_a_unit_passes_for_another_quantity(kind, texts):
    for text in texts.split("|"):
        with pytest.raises(ValueError, match=r"unit|tons"):
            units.to_si(text, kind)


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("parts.a.material.thermal_conductivity", "46 W/mK", 46),
        ("bearings.a.supply_pressure", "1 kg/cm2", 1e4 * GRAVITY),
        ("operation.load.y", "2 tonnes", 2000 * GRAVITY),
        ("operation.rotor_mass", "2 tonnes", 2000),
        ("operation.load.rx", "1 kgm", GRAVITY),
    ],
)
def test_a_study_reads_a_unit_as_the_case_does(key, text, value):
    assert amount(key, text)[0] == approx(value)


def hints(name, key, value):
    with pytest.raises(padflex.InputError) as refused:
        shipped(name, {key: value})
    advice = re.search(r"(?:Write|such as|at least|at most) (.*)", str(refused.value))[1]
    return re.findall(r'"([^"]+)"', advice) or [advice.partition(". ")[0]]


@pytest.mark.parametrize("text", ["0,5 N", "1,500 N", "1,500,000 N", "1.500,5 N", "1,500.5 N", "1 500,5 N", "2 tons"])
def test_the_hint_for_a_doubtful_number_works_when_typed(text):
    for hint in hints("hybrid_journal", "operation.load.y", text):
        assert shipped("hybrid_journal", {"operation.load.y": hint}).operation.load.y > 0


@pytest.mark.parametrize("wrong", [29, 2.9e-5, 2.1e11, 0, True, "1e-20 {}", "1e14 {}"])
def test_the_hint_for_each_key_works_when_typed(wrong):
    metal = {"youngs_modulus": "200 GPa", "poisson_ratio": 0.3, "density": "7800 kg/m^3"}
    metal |= {"thermal_expansion": "1e-5 1/K", "thermal_conductivity": "40 W/(m*K)"}
    case, tried = shipped("spindle_at_speed", {"parts.shaft.material": metal}), 0
    for key, written in flattened(case.tables).items():
        if re.fullmatch(r"-?\d[\d.e-]* \S+", str(written)) and "dimensions" not in key:
            try:
                case.with_values({key: wrong.format(written.split()[1]) if isinstance(wrong, str) else wrong})
            except padflex.InputError as error:
                if hint := re.search(r'(?:Write|such as) "([^"]+)"|at (?:least|most) (.*?)\. Check', str(error)):
                    tried += 1
                    try:
                        case.with_values({key: hint[1] or hint[2]})
                    except padflex.InputError as other:  # it may still clash with another dimension
                        assert "unit" not in str(other) and "above zero" not in str(other), (key, hint[0])
    assert tried > 20
