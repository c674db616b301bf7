// Asks the compiler where it put each field, so that a memory layout is defined once, in the kernels.
import { ElementKind } from 'assemblyscript';

const SCALARS = new Set(['f32', 'f64', 'i32', 'u32', 'v128', 'bool']);

function describeClass(instance) {
  const fields = {};
  for (const [name, member] of instance.members ?? []) {
    if (member.kind !== ElementKind.PropertyPrototype || !member.isField) continue;
    const { memoryOffset, type } = member.instance;
    // What is no scalar is a pointer or an enum.
    fields[name] = [memoryOffset, SCALARS.has(type.toString()) ? type.toString() : 'u32'];
  }
  return { size: instance.nextMemoryOffset, fields };
}

/** TypeScript source for every class and enum that the kernels declare. Enums count up from zero. */
export function describeLayouts(program) {
  const layouts = {};
  let enums = '';
  for (const file of program.filesByName.values()) {
    if (file.source.isLibrary) continue;
    for (const [name, element] of file.exports ?? []) {
      if (element.kind === ElementKind.ClassPrototype && !element.typeParameterNodes?.length) {
        layouts[name] = describeClass(program.resolver.resolveClass(element, null));
      } else if (element.kind === ElementKind.Enum) {
        const values = Object.fromEntries([...element.members.keys()].map((key, index) => [key, index]));
        enums += `export const ${name} = ${JSON.stringify(values)} as const;\n`;
      }
    }
  }
  return `${enums}export const LAYOUTS = ${JSON.stringify(layouts)} as const;`;
}
