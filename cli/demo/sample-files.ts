/** The lines of the drag scheme that the sample's branches change. */
export interface DragScheme {
  coefficient: string;
  roughness: string;
  depth: string;
  stress: string;
  notes: string[];
}

export const FIRST_DRAG: DragScheme = {
  coefficient: "1.5e-3",
  roughness: "1.0e-4",
  depth: "depth",
  stress: "density * cd * u**2",
  notes: [],
};

export function dragModule({ coefficient, roughness, depth, stress, notes }: DragScheme): Record<string, string> {
  const text = `! Surface drag on the lowest model level.
${notes.map((note) => `! ${note}\n`).join("")}module drag_mod
  implicit none
  private
  public :: drag, sea_roughness, surface_stress

  real, parameter :: cd = ${coefficient}
  real, parameter :: gravity = 9.81
  real, parameter :: charnock = 0.018

contains

  ! The wind's tendency, in m/s2.
  pure function drag(u, depth) result(tendency)
    real, intent(in) :: u, depth
    real :: tendency
    tendency = -cd * abs(u) * u / ${depth}
  end function drag

  ! The roughness length of open water, in m.
  pure function sea_roughness(u_star) result(z0)
    real, intent(in) :: u_star
    real :: z0
    z0 = charnock * u_star**2 / gravity
    z0 = max(z0, ${roughness})
  end function sea_roughness

  ! The stress on the surface, in N/m2.
  pure function surface_stress(u, density) result(tau)
    real, intent(in) :: u, density
    real :: tau
    tau = ${stress}
  end function surface_stress

end module drag_mod
`;
  return { "src/drag.f90": text };
}

/** What the demo's checker runs. */
export const STYLE_CHECK = `#!/bin/sh
status=0
for file in src/*.f90; do
  grep -q "implicit none" "$file" || { echo "$file: the module lacks implicit none"; status=1; }
done
exit $status
`;

export function parameterModule(name: string, ...values: string[]): Record<string, string> {
  const declarations = values.map((value) => `  real, parameter :: ${value}\n`).join("");
  return { [`src/${name}.f90`]: `module ${name}_mod\n  implicit none\n${declarations}end module ${name}_mod\n` };
}
