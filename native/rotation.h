/* Attitude: a unit quaternion (w, x, y, z) in FF_UNIT that turns sensor axes into world axes. */
#ifndef FF_ROTATION_H
#define FF_ROTATION_H

#include "fixed.h"

enum { FF_X, FF_Y, FF_Z };

/* The most that one call turns about each axis; the series behind it is then good to 2e-4 rad. */
#define FF_MAX_TURN FF_Q(1.0, FF_ANGLE)

/* By a rotation vector in FF_ANGLE, given in sensor axes or in world axes. */
void ff_turn_sensor(int32_t attitude[4], const int32_t rotation[3], ff_flags *flags);
void ff_turn_world(int32_t attitude[4], const int32_t rotation[3], ff_flags *flags);

/* Row i is world axis i in sensor axes, in FF_UNIT. */
void ff_rotation_matrix(const int32_t attitude[4], int32_t matrix[3][3]);

/* In the vector's own format. */
void ff_to_world(int32_t matrix[3][3], const int32_t vector[3], int32_t world[3], ff_flags *flags);

/* a × b / 2^bits */
void ff_cross(const int32_t a[3], const int32_t b[3], int bits, int32_t cross[3], ff_flags *flags);

/* Tilts the attitude, by the shortest way, until `up` (sensor axes, any format) points along +z. */
void ff_level(int32_t attitude[4], const int32_t up[3], ff_flags *flags);

/* How far the sensor has turned about z from `origin` to `attitude`, in FF_ANGLE, in any mounting. */
int32_t ff_turn_about_vertical(const int32_t origin[4], const int32_t attitude[4]);

#endif
