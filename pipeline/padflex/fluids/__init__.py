"""The laws of a fluid that films and restrictors share: its viscosity, and its turbulence."""
