! The test problem of test_steppers.c. The module `working` gives the kind wp and the stage type.
module oscillator
  use working
  implicit none

  complex(wp) :: u(2)
  real(wp) :: t, h, calls, trace
  integer :: operators, n, status
  procedure(real_part), pointer :: project

contains

  complex(wp) function record(op, s)
    integer, intent(in) :: op
    type(stage), intent(in) :: s
    calls = calls + 1
    trace = trace + calls * (real(op + s%slot - 1, wp) + s%t + 2 * s%t_im + 3 * s%t_a)
    record = cmplx(s%dt, s%dt_im, wp)
  end function

  subroutine drift(v, s, error)
    complex(wp), intent(inout) :: v(:)
    type(stage), intent(in) :: s
    integer, intent(out) :: error
    v(1) = v(1) + record(0, s) * v(2)
    error = 0
  end subroutine

  subroutine kick(v, s, error)
    complex(wp), intent(inout) :: v(:)
    type(stage), intent(in) :: s
    integer, intent(out) :: error
    complex(wp) :: force
    force = -v(1)
    if (operators == 2) force = force + cmplx(s%t_a, s%t_a_im, wp)**2
    v(2) = v(2) + (record(1, s) - 2 * cmplx(s%gradient, s%gradient_im, wp)) * force
    error = 0
  end subroutine

  subroutine push(v, s, error)
    complex(wp), intent(inout) :: v(:)
    type(stage), intent(in) :: s
    integer, intent(out) :: error
    complex(wp) :: from
    from = cmplx(s%t, s%t_im, wp)
    v(2) = v(2) + ((from + record(2, s))**3 - from**3) / 3
    error = 0
  end subroutine

  subroutine refuse(v, s, error)
    complex(wp), intent(inout) :: v(:)
    type(stage), intent(in) :: s
    integer, intent(out) :: error
    v = record(0, s)
    error = 7
  end subroutine

  subroutine real_part(v, error)
    complex(wp), intent(inout) :: v(:)
    integer, intent(out) :: error
    v = real(v)
    error = 0
  end subroutine

  function exact(time)
    real(wp), intent(in) :: time
    complex(wp) :: exact(2)
    exact = [cos(time) + time**2 - 2, 2 * time - sin(time)]
  end function

  subroutine begin(count, projects, steps)
    integer, intent(in) :: count, projects, steps
    operators = count
    n = steps
    project => null()
    if (projects == 1) project => real_part
    t = merge(2.5_wp, 0.5_wp, projects == 1)
    h = merge(-2.0_wp, 2.0_wp, projects == 1) / real(n, wp)
    u = exact(t)
    calls = 0
    trace = 0
  end subroutine

  subroutine finish(label)
    character(*), intent(in) :: label
    if (status /= 0) error stop 1
    print '(a, 1x, i0, 1x, i0, ":", 2es26.17)', label, merge(1, 0, associated(project)), n, &
      norm2(abs(u - exact(3 - t))), trace
  end subroutine

end module
