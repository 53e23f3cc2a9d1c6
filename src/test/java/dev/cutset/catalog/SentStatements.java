package dev.cutset.catalog;

import static dev.cutset.catalog.QueryPlans.proxy;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.sql.DataSource;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.jdbc.datasource.DelegatingDataSource;

/** Notes each call that has the database do something: a query, a JDBC batch, several statements as one, or a commit. */
final class SentStatements implements BeanPostProcessor {
    private volatile List<String> calls;

    /** The calls of all threads while this runs. */
    List<String> during(Runnable work) {
        calls = new CopyOnWriteArrayList<>();
        try {
            work.run();
            return calls;
        } finally {
            calls = null;
        }
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (!(bean instanceof DataSource source)) {
            return bean;
        }
        return new DelegatingDataSource(source) {
            @Override
            public Connection getConnection() throws SQLException {
                List<String> noted = calls;
                return noted == null ? super.getConnection() : noting(super.getConnection(), noted);
            }
        };
    }

    private static Connection noting(Connection real, List<String> noted) {
        return proxy(Connection.class, (method, arguments) -> {
            if (method.getName().equals("commit")) {
                noted.add("commit");
            }
            Object result = method.invoke(real, arguments);
            return result instanceof PreparedStatement statement
                    ? noting(statement, (String) arguments[0], noted)
                    : result;
        });
    }

    private static PreparedStatement noting(PreparedStatement real, String sql, List<String> noted) {
        return proxy(PreparedStatement.class, (method, arguments) -> {
            if (method.getName().startsWith("execute")) {
                noted.add(sql);
            }
            return method.invoke(real, arguments);
        });
    }
}
