package dev.cutset.contract;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The types and members of {@code coding} that a program can name. Names are relative to that package. */
final class CodingFacts {
    private static final String CODING = "dev.cutset.coding";

    /** Its types are public only so that {@code coding} can reach them. */
    private static final String COMPILER = CODING + ".compiler";

    /** Every object has these, whether or not its class declares them. */
    private static final Set<String> UNIVERSAL = Set.of("equals", "hashCode", "toString");

    private final List<String> facts = new ArrayList<>();

    private CodingFacts() {}

    static List<String> all() throws IOException {
        var coding = new CodingFacts();
        MainClasses.under(CODING).stream()
                .filter(type -> !type.getPackageName().equals(COMPILER))
                .filter(CodingFacts::isVisible)
                .forEach(coding::addType);
        return coding.facts.stream()
                .map(fact -> fact.replace(CODING + ".", "").replace('$', '.'))
                .toList();
    }

    private static boolean isVisible(Class<?> type) {
        return Modifier.isPublic(type.getModifiers())
                && (type.getEnclosingClass() == null || isVisible(type.getEnclosingClass()));
    }

    private void addType(Class<?> type) {
        String name = type.getName();
        facts.add(name + " is " + kindOf(type));
        addSupertypes(name, type);
        if (type.isRecord()) {
            // Record patterns go by position.
            facts.add(Stream.of(type.getRecordComponents())
                    .map(RecordComponent::getName)
                    .collect(joining(", ", name + " has the components (", ")")));
        }
        if (Modifier.isAbstract(type.getModifiers()) && !type.isSealed()) {
            // One line for them all, since an old implementation lacks a new abstract method.
            facts.add(Stream.of(type.getMethods())
                    .filter(method -> Modifier.isAbstract(method.getModifiers()))
                    .map(method -> method.getName() + parametersOf(method))
                    .sorted()
                    .collect(joining(", ", name + " is implemented by defining [", "]")));
        }
        for (var constructor : reachable(type.getConstructors(), type.getDeclaredConstructors())) {
            facts.add(
                    name + " " + accessOf(constructor) + "new" + parametersOf(constructor) + exceptionsOf(constructor));
        }
        // Inherited members count, so that one may move up to a supertype.
        for (Method method : reachable(type.getMethods(), type.getDeclaredMethods())) {
            if (isOurs(method) && !UNIVERSAL.contains(method.getName())) {
                facts.add(name + " " + method.getName() + parametersOf(method) + ": " + accessOf(method)
                        + method.getGenericReturnType().getTypeName() + exceptionsOf(method));
            }
        }
        for (Field field : reachable(type.getFields(), type.getDeclaredFields())) {
            if (isOurs(field)) {
                facts.add(name + " " + field.getName() + ": " + accessOf(field)
                        + field.getGenericType().getTypeName());
            }
        }
    }

    /** A program's subclass also reaches the protected members. */
    private static <T extends Member> List<T> reachable(T[] publicMembers, T[] declared) {
        return Stream.concat(
                        Stream.of(publicMembers),
                        Stream.of(declared).filter(member -> Modifier.isProtected(member.getModifiers())))
                .toList();
    }

    private void addSupertypes(String name, Class<?> type) {
        Stream.<Class<?>>concat(Stream.ofNullable(type.getSuperclass()), Stream.of(type.getInterfaces()))
                .filter(parent -> parent != Object.class && parent != Record.class && parent != Enum.class)
                .forEach(parent -> {
                    if (isVisible(parent)) {
                        facts.add(name + " is a subtype of " + parent.getName());
                    }
                    addSupertypes(name, parent);
                });
    }

    private static String kindOf(Class<?> type) {
        if (type.isInterface()) {
            return "an interface";
        }
        if (type.isEnum()) {
            return "an enum";
        }
        return type.isRecord() ? "a record" : "a class";
    }

    private static boolean isOurs(Member member) {
        return !member.isSynthetic() && member.getDeclaringClass().getName().startsWith(CODING);
    }

    private static String accessOf(Member member) {
        return (Modifier.isProtected(member.getModifiers()) ? "protected " : "")
                + (Modifier.isStatic(member.getModifiers()) ? "static " : "");
    }

    private static String parametersOf(Executable executable) {
        String parameters = namesOf(executable.getGenericParameterTypes());
        return "(" + (executable.isVarArgs() ? parameters.replaceFirst("\\[]$", "...") : parameters) + ")";
    }

    private static String exceptionsOf(Executable executable) {
        Type[] thrown = executable.getGenericExceptionTypes();
        return thrown.length == 0 ? "" : " throws " + namesOf(thrown);
    }

    private static String namesOf(Type[] types) {
        return Stream.of(types).map(Type::getTypeName).collect(joining(", "));
    }
}
