import type { ComponentChildren, VNode } from "preact";
import { useId } from "preact/hooks";

interface FieldProps {
  label: string;
  value: string;
  help?: string;
  onChange(value: string): void;
}

interface TextProps extends FieldProps {
  type?: "text" | "search";
  placeholder?: string;
  required?: boolean;
  suggestions?: readonly string[];
}

export function TextField({ label, help, onChange, suggestions, type = "text", ...input }: TextProps): VNode {
  const id = useId();
  return (
    <Field id={id} label={label} help={help}>
      <input
        {...input}
        {...controlProps(id, help)}
        type={type}
        list={suggestions && `${id}-list`}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        onInput={(event) => onChange(event.currentTarget.value)}
      />
      {suggestions && (
        <datalist id={`${id}-list`}>
          {suggestions.map((suggestion) => (
            <option key={suggestion} value={suggestion} />
          ))}
        </datalist>
      )}
    </Field>
  );
}

export function TextArea({ label, value, help, onChange }: FieldProps): VNode {
  const id = useId();
  return (
    <Field id={id} label={label} help={help}>
      <textarea
        {...controlProps(id, help)}
        value={value}
        rows={6}
        spellcheck={false}
        onInput={(event) => onChange(event.currentTarget.value)}
      />
    </Field>
  );
}

interface SelectProps extends FieldProps {
  /** The label of the empty value. */
  unset: string;
  choices: readonly string[];
  describe?(choice: string): string;
}

export function SelectField({ label, value, help, onChange, unset, choices, describe = String }: SelectProps): VNode {
  const id = useId();
  // A URL may hold a value that is not on offer, and the control should still show it.
  const offered = value === "" || choices.includes(value) ? choices : [...choices, value];
  return (
    <Field id={id} label={label} help={help}>
      <select {...controlProps(id, help)} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
        <option value="">{unset}</option>
        {offered.map((choice) => (
          <option key={choice} value={choice}>
            {describe(choice)}
          </option>
        ))}
      </select>
    </Field>
  );
}

interface CheckProps {
  label: string;
  checked: boolean;
  help?: string;
  onChange(checked: boolean): void;
}

export function CheckField({ label, checked, help, onChange }: CheckProps): VNode {
  const id = useId();
  return (
    <Field id={id} label={label} help={help}>
      <input
        {...controlProps(id, help)}
        type="checkbox"
        checked={checked}
        onChange={(event) => onChange(event.currentTarget.checked)}
      />
    </Field>
  );
}

function controlProps(id: string, help: string | undefined): { id: string; "aria-describedby"?: string } {
  return { id, "aria-describedby": help && `${id}-help` };
}

function Field(props: { id: string; label: string; help: string | undefined; children: ComponentChildren }): VNode {
  const { id, label, help, children } = props;
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {children}
      {help && <small id={`${id}-help`}>{help}</small>}
    </div>
  );
}
