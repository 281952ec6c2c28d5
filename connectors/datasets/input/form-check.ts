/** The JavaScript type that a field has in one file. `label` names the stored type. Plain data. */
export interface FieldForm {
  path: string;
  form: string;
  label: string;
  uri: string;
}

/** Fields that a task has found and that its split did not know. Only the driver can compare those with other tasks'. */
export interface FormReport {
  /** The same for all the splits of one read. */
  read: string;
  fields: FieldForm[];
}

/** Warns of each field that has one JavaScript type in some files of a read, and another in others. */
export class FormCheck {
  readonly #reads = new Map<string, Map<string, FieldForm>>();
  readonly #warn: (message: string) => void;

  constructor(warn: (message: string) => void) {
    this.#warn = warn;
  }

  /** Gives the fields that are new. */
  readonly add = ({ read, fields }: FormReport): FieldForm[] => {
    const known = this.#reads.get(read) ?? new Map<string, FieldForm>();
    this.#reads.set(read, known);
    return fields.filter((field) => {
      const first = known.get(field.path);
      if (!first) return known.set(field.path, field);
      if (first.form !== field.form) {
        const fact = `The field '${field.path || 'value'}' is ${first.label} in ${first.uri} and ${field.label} in other files`;
        this.#warn(`${fact}, so its values have two JavaScript types. Set the option \`mergeSchema\` or \`types\`.`);
      }
      return false;
    });
  };
}
