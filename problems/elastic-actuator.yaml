# A series elastic actuator that renders a virtual spring to the person who moves it.
# A velocity loop drives the motor, and a torque loop around it sets the velocity to follow.
# A port that is passive cannot be destabilised by any passive limb or load.
# How stiff may the virtual spring be?
constants:
  J: 0.05      # motor and gearbox inertia, kg m^2
  b: 0.8       # their friction, N m s/rad
  K: 360       # the real spring, N m/rad
  velocity_pi: 4 + 120/s
  torque_pi: 3 + 2/s
equations:
  - (J*s^2 + b*s)*q_motor = u - torque
  - torque = K*(q_motor - q_load)
  - u = velocity_pi*(w_ref - s*q_motor)
  - w_ref = torque_pi*(torque_ref - torque)
  - torque_ref = -Kd*q_load
port: -s*q_load/torque  # the admittance that the person feels
parameters:
  Kd: [10, 360]         # the virtual spring, N m/rad
maximize: Kd
expect:
  optimum: 88.227571
  stable_range: [[10, 360]]
