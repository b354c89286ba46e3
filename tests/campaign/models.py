"""Systems as engineers write them, with a nominal value for each named quantity.

`lag` multiplies the signal that a delay would hold up, and is empty for a rational system.
"""

from dataclasses import dataclass
from fractions import Fraction

from tests.campaign.case import Ratio, spell
from tests.campaign.two_ports import unit


@dataclass(frozen=True)
class Model:
    """`tuned` may be free and `physical` uncertain, though either can be the other.

    `maps` are the other maps that a requirement may name.
    """

    keys: dict
    tuned: dict
    physical: dict
    maps: tuple = ()


def _controller(draw):
    """A controller that is not affine in its parameters, and their nominal values."""
    w = draw.rate * (Fraction(draw.step) if draw.sampled else 1) * draw.frequency()
    shapes = [
        ("k + c*p/(s + p)", {"k": 1, "c": 1, "p": w}),
        ("k + c/(s + p)", {"k": 1, "c": w, "p": w}),
        ("k*(s + q)/(s + p)", {"k": 1, "q": w, "p": 3 * w}),
        ("k*(1 + 1/(Ti*s))", {"k": 1, "Ti": 5 / w}),
        ("k*(1 + 1/(Ti*s) + Td*s/(1 + 0.1*Td*s))", {"k": 1, "Ti": 5 / w, "Td": 0.3 / w}),
        ("k*(s^2 + 2*h*w*s + w^2)/(s^2 + w*s + w^2)", {"k": 1, "h": 0.1, "w": w}),
    ]
    text, values = draw.rng.choice(shapes)
    if draw.sampled and draw.chance(0.4):
        return "k + c*(1 - p^2)*z/(z - p^2)", {"k": 1, "c": 1, "p": 0.4}
    return f"tustin({text})" if draw.sampled else text, values


def _plant(draw, excess):
    """A plant with a gain K and a pole that moves with b."""
    order = draw.rng.randint(max(excess, 1), 3)
    shape = draw.structure(order) if not excess and draw.chance(0.4) else draw.plant(order, excess)
    text = unit(draw, shape).expression("z" if draw.sampled else "s")
    corner = Fraction(1, 5) if draw.sampled else draw.rate * draw.frequency()
    moving = f"(z - {spell(corner)})/(z - b)" if draw.sampled else f"(s + {spell(corner)})/(s + b)"
    return f"K*{text}*{moving}", {"K": 1, "b": corner}


def compensated(draw, lag):
    """A plant and a controller."""
    plant, physical = _plant(draw, draw.rng.choice([0, 1, 1] if lag else [0, 0, 1]))
    controller, tuned = _controller(draw)
    if not lag and draw.chance(0.15):
        plants = [plant, f"{spell(draw.near(1, 1.5))}*{plant}"]
        return Model({"plants": plants, "controller": controller}, tuned, physical)
    keys = {"plant": plant, "controller": f"({controller}){lag}"}
    return Model(keys, tuned, physical, (f"1/(1 + {plant}*({controller}){lag})",))


def servo(draw, lag):
    """A tracking loop as a block diagram."""
    plant, physical = _plant(draw, draw.rng.choice([1, 1, 2, 3]))
    controller, tuned = _controller(draw)
    equations = ["e = r - y", f"y = {plant}{lag}*u", f"u = ({controller})*e"]
    return Model({"equations": equations, "port": "y/r"}, tuned, physical, ("e/r", "e/r", "u/r"))


def haptic_wall(draw, lag):
    """A virtual spring and damper on a device, sampled or delayed."""
    w = draw.rate / 10
    if draw.sampled:
        wall = f"(tustin(K/s) + B*(z + 1)/(2*z))/z^{draw.rng.choice([1, 1, 2])}"
        port = f"tustin(b + m*s/(1 + s/{spell(10 * w)})) + {wall}"
    else:
        port = f"m*s + b + (K/(s + {spell(w / 20)}) + B){lag or f'/(1 + s/{spell(10 * w)})^2'}"
    port = port if draw.chance(0.5) else f"1/({port})"
    return Model({"port": port}, {"K": 3 * w, "B": 0.5}, {"m": 1 / w, "b": 1})


def network(draw, lag):
    """A random series-parallel circuit, perhaps with a constant-power load."""
    values, ohms = {}, draw.spread(0.1, 100)

    def impedance(size):
        if size > 1:
            left = draw.rng.randint(1, size - 1)
            a, b = impedance(left), impedance(size - left)
            return f"({a} + {b})" if draw.chance(0.5) else f"1/(1/({a}) + 1/({b}))"
        kind = draw.rng.choice("RLC") if len(values) > 2 else "LCR"[len(values)]
        name = f"{kind}{len(values) + 1}"
        values[name] = {"R": ohms, "L": ohms / draw.rate, "C": 1 / ohms / draw.rate}[kind]
        loss = f" + {spell(draw.near(ohms / 20, 3))}" if draw.chance(0.6) else ""
        return {"R": name, "L": f"({name}*s{loss})", "C": f"(1/({name}*s){loss})"}[kind]

    port = impedance(draw.rng.randint(3, 6))
    if not lag and draw.chance(0.4):
        return Model({"port": port}, values, {})
    port = f"1/(1/({port}) + Cf*s - P/{spell(draw.near(ohms, 1))}{lag})"
    return Model({"port": port}, {"P": 0.1, "Cf": 1 / ohms / draw.rate}, values)


def actuator(draw, lag):
    """A series elastic actuator that renders a spring."""
    equations = [
        "(J*s + b)*motor = u - torque",
        "torque = K*(motor - load)/s",
        f"u = (Pm + Im/s){lag}*(wanted - motor)",
        "wanted = (Pt + It/s)*(-Kd*load/s - torque)",
    ]
    tuned = {"Kd": 50, "Pm": 20, "Pt": 0.3 if lag else 10, "Im": 100, "It": 0.2 if lag else 5}
    keys = {"equations": equations, "port": "-torque/load"}
    return Model(keys, tuned, {"J": 0.2, "b": 3, "K": 250})


def absorber(draw, lag):
    """A tuned mass damper in state space, from force to velocity."""
    w, sensor = draw.rate, spell(draw.near(0.2, 3) * draw.rng.choice([0, 1, -1]))
    a = [[0, 1, 0, 0], ["-(K + k)/M", "-(D + c)/M", "k/M", "c/M"], [0, 0, 0, 1]]
    a.append(["k/m", "c/m", "-k/m", "-c/m"])
    port = {"A": a, "B": [[0], ["1/M"], [0], [0]], "C": [[0, 1, 0, sensor]], "D": [[0]]}
    tuned = {"k": 0.1 * w, "c": 0.04, "m": 0.1 / w}
    return Model({"port": port}, tuned, {"K": w, "M": 1 / w, "D": 0.03})


def platoon(draw, lag):
    """One vehicle's motion over the next one's. The gain is exactly 1 at frequency 0."""
    port = f"(kd*s + kp){lag}/(tau*s^3 + m*s^2 + ((kd + kp*h)*s + kp){lag})"
    maps = (f"s*(tau*s + m)/(tau*s^3 + m*s^2 + ((kd + kp*h)*s + kp){lag})",)
    return Model({"port": port}, {"h": 1, "kp": 0.8, "kd": 1.1}, {"tau": 0.3, "m": 1}, maps)


def perturbed(draw, lag):
    """Coefficients that are polynomials in three quantities, so the good set need not be convex."""
    plant = unit(draw, draw.structure(draw.rng.randint(2, 4)))
    shapes = ["(a - 1)", "(b - 1)", "(c - 1)", "(a*b - 1)", "(b*c - a)", "(a - c)^2", "(1/b - 1)"]
    variable = "z" if draw.sampled else "s"

    def shaken(p, least):
        terms = [Ratio(above=(p,)).expression(variable)]
        for shape in draw.rng.sample(shapes, draw.rng.randint(least, 3)):
            i = draw.rng.randrange(len(p))
            size = draw.near(draw.step / 30 * p[0] if draw.sampled else p[i] / 3, 3)
            power = f"*{variable}^{len(p) - 1 - i}" if i < len(p) - 1 else ""
            terms.append(f"{draw.rng.choice('+-')} {spell(abs(size))}*{shape}{power}{lag}")
        return " ".join(terms)

    port = f"a*b*c*({shaken(plant.num, 1)})/({shaken(plant.den, 2)})"
    return Model({"port": port}, {"a": 1, "b": 1}, {"c": 1})


def current_loop(draw, lag):
    """A converter's admittance, with feed-forward of the grid voltage."""
    forward = draw.rng.choice(["1", f"(1 - Kf*s{lag})", f"(1 - Kf*3000/(1 + s/5000){lag})"])
    integral = draw.rng.choice(["", "*(1 + 200/s)", "*(1 + 200*s/(s^2 + 6*s + 98700))"])
    port = f"{forward}/(L*s + R + kp{integral}{lag or '/(1 + 7.5e-5*s)^2'})"
    tuned = {"kp": 8} | ({"Kf": 3e-5} if "Kf" in forward else {})
    return Model({"port": port}, tuned, {"L": 2.2e-3, "R": 0.2})


def lcl_filter(draw, lag):
    """Grid-current control with capacitor-current damping."""
    equations = [
        "L1*s*i1 + R*i1 = u - vc",
        "C*s*vc = i1 - i2",
        "L2*s*i2 = vc - v",
        f"u = (-kp*i2 - Kd*(i1 - i2)){lag or '/(1 + 7.5e-5*s)^2'}",
    ]
    physical = {"L1": 2.2e-3, "L2": 1e-3, "C": 1e-5, "R": 0.1}
    return Model({"equations": equations, "port": "-i2/v"}, {"Kd": 3.5, "kp": 5}, physical)


def neutral(draw, lag):
    """A delayed derivative, or a second delay. It can be passive at every frequency."""
    w = draw.rate
    echoes = [f"(h*m*s + k){lag}", f"k{lag} + h{lag}{lag}", f"k{lag} + h*delay({spell(1 / w)})"]
    port = f"(m*s + a + {draw.rng.choice([echoes[0], *echoes])})"
    port = draw.rng.choice([f"1/{port}", f"(m*s + 3)/{port}"])
    return Model({"port": port}, {"k": 0.7, "h": 0.3}, {"a": 2, "m": 1 / w})


SAMPLED = [compensated, compensated, servo, haptic_wall, perturbed]
RATIONAL = [*SAMPLED, network, network, actuator, absorber, platoon, current_loop, lcl_filter]
DELAYED = [compensated, servo, haptic_wall, network, actuator, platoon, lcl_filter]
DELAYED += [current_loop, current_loop, neutral, neutral, neutral]
