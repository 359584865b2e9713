/** Whether the run has these permissions. Use it as `ignore: !permitted("read")`, so that a bare `deno test` passes. */
export function permitted(...names: Deno.PermissionName[]) {
  return names.every((name) => Deno.permissions.querySync({ name } as Deno.PermissionDescriptor).state === "granted");
}
