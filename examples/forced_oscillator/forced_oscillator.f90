! The forced oscillator q'' = -q + cos(2 t), with u = (q, q'). A is the drift and B is the kick.
module oscillator
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use sg_five_jumps, only: sg_stage
  implicit none

contains

  subroutine drift(u, stage, status)
    real(dp), intent(inout) :: u(:)
    type(sg_stage), intent(in) :: stage
    integer, intent(out) :: status
    u(1) = u(1) + stage%dt * u(2)
    status = 0
  end subroutine

  ! Time stands still at A's clock during a kick, which keeps the order of every scheme.
  subroutine kick(u, stage, status)
    real(dp), intent(inout) :: u(:)
    type(sg_stage), intent(in) :: stage
    integer, intent(out) :: status
    u(2) = u(2) + stage%dt * (cos(2 * stage%t_a) - u(1))
    status = 0
  end subroutine

  pure function exact(t) result(u)
    real(dp), intent(in) :: t
    real(dp) :: u(2)
    u = [cos(t) - cos(2 * t) / 3, -sin(t) + 2 * sin(2 * t) / 3]
  end function

end module

program forced_oscillator
  use oscillator
  use sg_five_jumps
  implicit none
  real(dp), parameter :: start = 1, finish = 11
  real(dp) :: u(2), error(4), order
  integer :: row, steps, status

  do row = 1, size(error)
    steps = 20 * 2**row
    u = exact(start)
    call sg_five_jumps_steps(drift, kick, u, start, (finish - start) / steps, steps, status)
    if (status /= 0) error stop 1
    error(row) = norm2(u - exact(finish))
    print '(i4, " steps: error ", es8.2)', steps, error(row)
  end do

  order = log(error(3) / error(4)) / log(2.0_dp)
  print '("observed order ", f4.2)', order
  if (.not. abs(order - sg_five_jumps_order) < 0.1_dp) error stop 1
end program
