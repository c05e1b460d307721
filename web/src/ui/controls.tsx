import type { LucideIcon } from "lucide-react";
import { type ButtonHTMLAttributes, useId } from "react";

interface ButtonProps extends ButtonHTMLAttributes<HTMLButtonElement> {
  readonly icon?: LucideIcon;
  readonly kind?: "primary" | "danger" | "quiet";
  /** For a button that shows only its icon. */
  readonly label?: string;
}

export function Button({ icon: Icon, kind, label, children, ...rest }: ButtonProps) {
  return (
    <button
      type="button"
      className={`button ${kind ?? ""} ${children ? "" : "bare"}`}
      aria-label={label}
      title={label}
      {...rest}
    >
      {Icon && <Icon aria-hidden />}
      {children}
    </button>
  );
}

interface ChoiceProps<Value extends string> {
  readonly label: string;
  readonly options: Readonly<Record<Value, string>>;
  readonly value: Value;
  onChange(value: Value): void;
}

/** A few options side by side. */
export function Choice<Value extends string>({ label, options, value, onChange }: ChoiceProps<Value>) {
  const name = useId();
  return (
    <div className="choice" role="radiogroup" aria-label={label}>
      {(Object.keys(options) as Value[]).map((option) => (
        <label key={option}>
          <input type="radio" name={name} checked={option === value} onChange={() => onChange(option)} />
          {options[option]}
        </label>
      ))}
    </div>
  );
}

/** A bar beside a figure that says the same, and so hidden from screen readers. */
export function Bar({ share, tone = "" }: { readonly share: number | null; readonly tone?: string }) {
  return (
    <span className={`bar ${tone}`} aria-hidden>
      <span style={{ width: `${100 * Math.max(0, Math.min(1, share ?? 0))}%` }} />
    </span>
  );
}

/** The key of an option, or the first for text that is none. */
export function optionIn<Value extends string>(options: Readonly<Record<Value, unknown>>, text: string | null): Value {
  const keys = Object.keys(options) as Value[];
  return keys.find((key) => key === text) ?? (keys[0] as Value);
}
