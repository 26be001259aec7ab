"""pvlib as the reference: its table of modules, and its solution of the same diode."""

from pvlib import pvsystem

from telemetry import Datasheet
from telemetry.diode import fit_datasheet


def crystalline_datasheets():
    table = pvsystem.retrieve_sam("CECMod").T
    return [
        Datasheet(
            *(row.V_mp_ref, row.I_mp_ref, row.V_oc_ref, row.I_sc_ref, row.N_s),
            temp_coeff_isc=100 * row.alpha_sc / row.I_sc_ref,
            temp_coeff_voc=100 * row.beta_oc / row.V_oc_ref,
        )
        for row in table[table.Technology.str.endswith("c-Si")].itertuples()
    ]


def fits_physically(sheet):
    """The fit itself refuses a diode whose Pmp is off by more than 0.5 %."""
    try:
        diode = fit_datasheet(sheet)
    except ValueError:
        return False
    return diode.series_resistance >= 0 and min(diode.photocurrent, diode.shunt_resistance, diode.band_gap) > 0


def pvlib_parameters(diode, irradiance, temperature):
    return pvsystem.calcparams_desoto(
        irradiance,
        temperature,
        alpha_sc=diode.current_slope,
        a_ref=diode.thermal_voltage,
        I_L_ref=diode.photocurrent,
        I_o_ref=diode.saturation_current,
        R_sh_ref=diode.shunt_resistance,
        R_s=diode.series_resistance,
        EgRef=diode.band_gap,
    )
