// Asks the compiler where it put each field, so that a memory layout is defined once, in the kernels.
import { ElementKind, SourceKind } from 'assemblyscript';

const SCALARS = new Set(['f32', 'f64', 'i32', 'u32', 'v128', 'bool']);

/** What a pointer of this type leads to: a record's name, or 'numbers'. Undefined for a type that is no pointer. */
function targetOf(type) {
  const pointee = type?.classReference;
  if (!pointee) return undefined;
  if (pointee.prototype.name === 'Records') return targetOf(pointee.typeArguments[0]);
  return pointee.typeArguments?.length ? 'numbers' : pointee.name;
}

function describeClass(instance) {
  const fields = {};
  for (const [name, member] of instance.members ?? []) {
    if (member.kind !== ElementKind.PropertyPrototype || !member.isField) continue;
    const { memoryOffset, type } = member.instance;
    // What is no scalar is a pointer or an enum.
    fields[name] = [memoryOffset, SCALARS.has(type.toString()) ? type.toString() : 'u32'];
    if (targetOf(type)) fields[name].push(targetOf(type));
  }
  return { size: instance.nextMemoryOffset, fields };
}

/** The record that each kernel takes as its job. */
function describeJobs(program) {
  const jobs = {};
  const addExports = (file) => {
    for (const [name, element] of file.exports ?? []) {
      if (element.kind !== ElementKind.FunctionPrototype) continue;
      jobs[name] = targetOf(program.resolver.resolveFunction(element, null).signature.parameterTypes[0]) ?? 'numbers';
    }
    for (const other of file.exportsStar ?? []) addExports(other);
  };
  for (const file of program.filesByName.values())
    if (file.source.sourceKind === SourceKind.UserEntry) addExports(file);
  return `export type KernelJobs = ${JSON.stringify(jobs)};\n`;
}

function describeEnum({ members }) {
  const values = {};
  let last = -1;
  for (const [key, { declaration }] of members) {
    last = declaration.initializer ? Number(declaration.initializer.range.toString()) : last + 1;
    if (!Number.isInteger(last)) throw new Error(`the value of the enum member ${key} is no plain number`);
    values[key] = last;
  }
  return values;
}

/** TypeScript source for every kernel, class and enum that is declared. An enum's members are plain numbers, or count up. */
export function describeLayouts(program) {
  const layouts = {};
  let enums = '';
  for (const file of program.filesByName.values()) {
    if (file.source.isLibrary) continue;
    for (const [name, element] of file.exports ?? []) {
      if (element.kind === ElementKind.ClassPrototype && !element.typeParameterNodes?.length) {
        layouts[name] = describeClass(program.resolver.resolveClass(element, null));
      } else if (element.kind === ElementKind.Enum) {
        const values = describeEnum(element);
        enums += `export const ${name} = ${JSON.stringify(values)} as const;\n`;
      }
    }
  }
  return `${describeJobs(program)}${enums}export const LAYOUTS = ${JSON.stringify(layouts)} as const;`;
}
