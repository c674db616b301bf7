// WGSL for reading and writing records in the kernels' memory. Only what the shaders name is written.

const TYPES = { f32: 'f32', i32: 'u32', u32: 'u32', v128: 'vec4f', bool: 'bool' };
const ACCESS = { f32: 'Float', u32: 'Word', vec4f: 'Vector', bool: 'Flag' };

const capitalise = (name) => name[0].toUpperCase() + name.slice(1);

/** The layouts of the structs that the shaders declare and keep in memory, in the form of the CPU's layouts. */
export function layOutStructs(source, names) {
  const layouts = {};
  for (const [, name, body] of source.matchAll(/^struct (\w+) \{([^}]*)\}/gm)) {
    if (!names.has(`load${name}`)) continue;
    const layout = { size: 0, fields: {} };
    for (const [, field, type] of body.matchAll(/(\w+): (\w+),/g)) {
      if (!['u32', 'f32', 'vec4f'].includes(type)) throw new Error(`${name}.${field}: a record can't hold a ${type}`);
      layout.fields[field] = [layout.size, type === 'vec4f' ? 'v128' : type];
      layout.size += type === 'vec4f' ? 16 : 4;
    }
    layouts[name] = layout;
  }
  return layouts;
}

/**
 * For a record `Row` with a field `normal`: `loadRow`, `storeRow`, `nthRow`, `sizeOfRow`, `setRowNormal` and
 * `offsetOfRowNormal`. Signed fields become unsigned.
 * @param isDeclared Whether the shaders have the struct already.
 */
export function describeRecord(name, { size, fields }, names, isDeclared) {
  const all = Object.entries(fields).map(([field, [offset, type]]) => ({ field, offset, type: TYPES[type] }));
  const used = all.filter(({ field, type }) => type && names.has(field));
  const load = ({ offset, type }) => `load${ACCESS[type]}(at + ${offset}u)`;
  const store = ({ offset, type }, value) => `store${ACCESS[type]}(at + ${offset}u, ${value});`;
  const stores = used.map((each) => store(each, `record.${each.field}`));
  const parts = [
    [`load${name}`, `fn load${name}(at: u32) -> ${name} { return ${name}(${used.map(load).join(', ')}); }`],
    [`store${name}`, `fn store${name}(at: u32, record: ${name}) { ${stores.join(' ')} }`],
    [`nth${name}`, `fn nth${name}(list: u32, index: u32) -> u32 { return list + ${size}u * index; }`],
    [`sizeOf${name}`, `const sizeOf${name} = ${size}u;`],
    ...all.flatMap((each) => {
      const [setter, offset] = ['set', 'offsetOf'].map((prefix) => prefix + name + capitalise(each.field));
      return [
        [setter, `fn ${setter}(at: u32, value: ${each.type}) { ${store(each, 'value')} }`],
        [offset, `const ${offset} = ${each.offset}u;`],
      ];
    }),
  ];
  const lines = parts.filter(([part]) => names.has(part)).map(([, line]) => line);
  if (isDeclared || !names.has(`load${name}`)) return lines;
  return [`struct ${name} { ${used.map(({ field, type }) => `${field}: ${type}`).join(', ')} }`, ...lines];
}

/** `LightKind.Point` becomes `LightKindPoint`. */
export function describeEnum(name, members, names) {
  return Object.entries(members)
    .filter(([member]) => names.has(name + member))
    .map(([member, value]) => `const ${name}${member} = ${value}u;`);
}
