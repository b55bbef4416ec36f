"""The damped least-squares step of differential inverse kinematics.

LAPACK would do it in a line. But through SciPy it takes as long as this does in plain Python, and five times as long
as this does compiled; and importing it takes a third as long as a twist-lock run.
"""

from ..sim.kernels import Kernel, OutRow, Row, Table, floats, inlined
from ..sim.model.vectors import Matrix, cross, scaled, subtract, to_base, to_local

_DAMPING = 1e-5  # λ²


@Kernel
def damped_step(change: OutRow, jacobian: Table, offset: Row, turns: bool) -> None:
    """Δq = Jᵀ (J Jᵀ + λ²)⁻¹ Δx, for a (6, n) J. Unless it `turns`, J's angular rows are left out.

    With J Jᵀ + λ² = [[A, Bᵀ], [B, D]] in 3 × 3 blocks, the angular half is solved first, by D − B A⁻¹ Bᵀ.
    """
    xx = yy = zz = uu = vv = ww = _DAMPING
    xy = xz = yz = uv = uw = vw = ux = uy = uz = vx = vy = vz = wx = wy = wz = 0.0
    columns = floats(jacobian.T)
    for x, y, z, u, v, w in columns:
        xx, xy, xz, yy, yz, zz = xx + x * x, xy + x * y, xz + x * z, yy + y * y, yz + y * z, zz + z * z
        if turns:
            uu, uv, uw, vv, vw, ww = uu + u * u, uv + u * v, uw + u * w, vv + v * v, vw + v * w, ww + w * w
            ux, uy, uz = ux + u * x, uy + u * y, uz + u * z
            vx, vy, vz = vx + v * x, vy + v * y, vz + v * z
            wx, wy, wz = wx + w * x, wy + w * y, wz + w * z

    # As rows: `to_local` multiplies by a matrix, and `to_base` by its transpose.
    a_inverse = _inverse(((xx, xy, xz), (xy, yy, yz), (xz, yz, zz)))
    b = (ux, uy, uz), (vx, vy, vz), (wx, wy, wz)
    b_over_a = to_local(a_inverse, b[0]), to_local(a_inverse, b[1]), to_local(a_inverse, b[2])
    complement = (
        subtract((uu, uv, uw), to_local(b, b_over_a[0])),
        subtract((uv, vv, vw), to_local(b, b_over_a[1])),
        subtract((uw, vw, ww), to_local(b, b_over_a[2])),
    )
    dx, dy, dz, du, dv, dw = floats(offset)
    turn = subtract((du, dv, dw), to_local(b_over_a, (dx, dy, dz)))
    du, dv, dw = to_local(_inverse(complement), turn) if turns else (0.0, 0.0, 0.0)
    dx, dy, dz = subtract(to_local(a_inverse, (dx, dy, dz)), to_base(b_over_a, (du, dv, dw)))
    for joint, (x, y, z, u, v, w) in enumerate(columns):
        change[joint] = x * dx + y * dy + z * dz + u * du + v * dv + w * dw


@inlined
def _inverse(symmetric: Matrix) -> Matrix:
    a, b, c = symmetric
    first = cross(b, c)
    scale = 1 / (a[0] * first[0] + a[1] * first[1] + a[2] * first[2])
    return scaled(first, scale), scaled(cross(c, a), scale), scaled(cross(a, b), scale)
