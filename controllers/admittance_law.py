"""The admittance law that the controllers, the skills and the environments' actions share."""

from ..assets.frames import Array


def admittance_step(v: Array, wrench: Array, mass: Array | float, damping: Array | float, dt: float) -> Array:
    """The velocity v after dt seconds of M v̇ + B v = wrench, by backward Euler, which is stable for any M and B."""
    return v + dt / (mass + dt * damping) * (wrench - damping * v)


def steady_twist(wrench: Array, damping: float, lever: float) -> Array:
    """The twist B⁻¹ wrench, (6,), at which that law settles. The rotational damping is damping · lever²."""
    twist = wrench / damping
    twist[3:] *= lever**-2
    return twist
